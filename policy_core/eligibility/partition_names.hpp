#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "shunt/cluster.hpp"
#include "shunt/partition_list.hpp"

// Tiers that are QOSs on one partition share its name.
namespace shunt {

/// Of the entries of Cluster::partitions with that name, the one with that QOS, or else the first.
std::optional<PartitionIndex> find_partition(const Cluster& cluster, std::string_view name,
                                             std::string_view qos = {});

/// The name, followed by a slash and the QOS where that is needed to tell entries apart.
std::string label_of(const Cluster& cluster, PartitionIndex partition);

/// `position` counts through Cluster::partitions and on through Cluster::other_partitions.
inline const Partition& partition_at(const Cluster& cluster, std::size_t position) {
  const std::size_t routed = cluster.partitions.size();
  return position < routed ? cluster.partitions[position]
                           : cluster.other_partitions[position - routed];
}

}  // namespace shunt
