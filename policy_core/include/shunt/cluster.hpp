#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "shunt/seconds.hpp"

namespace shunt {

/// Alike nodes that belong to the same partitions. Partitions share CPUs by sharing a group.
struct NodeGroup {
  std::string name;
  std::uint32_t cpus = 0;  ///< In the whole group.

  bool operator==(const NodeGroup&) const = default;
};

struct Partition {
  std::string name;
  double speed = 1;                 ///< A job that takes t at speed 1 takes t / speed here.
  std::vector<std::size_t> groups;  ///< Positions in Cluster::groups.
  bool up = true;
  Seconds max_time = kUnlimited;

  bool operator==(const Partition&) const = default;
};

struct Cluster {
  std::vector<NodeGroup> groups;
  /// Where Shunt may route; for size intervals, shortest jobs first. At most kMaxPartitions.
  std::vector<Partition> partitions;
  /// Never routed to, but their jobs occupy CPUs in a replay.
  std::vector<Partition> other_partitions;

  bool operator==(const Cluster&) const = default;
};

/// Appends a partition that shares its CPUs with no other.
Partition& add_partition(Cluster& cluster, std::string name, std::uint32_t cpus, double speed = 1);

/// All the CPUs that a job in the partition can use, shared or not.
std::uint32_t cpus_of(const Cluster& cluster, const Partition& partition);

}  // namespace shunt
