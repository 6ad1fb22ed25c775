#include "policy_core/eligibility/partition_names.hpp"

#include <algorithm>

namespace shunt {

std::optional<PartitionIndex> find_partition(const Cluster& cluster, std::string_view name,
                                             std::string_view qos) {
  std::optional<PartitionIndex> first;
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    if (cluster.partitions[p].name != name) continue;
    if (qos.empty() || cluster.partitions[p].qos == qos) return p;
    if (!first) first = p;
  }
  return first;
}

std::string label_of(const Cluster& cluster, PartitionIndex partition) {
  const Partition& entry = cluster.partitions[partition];
  const bool repeats = std::ranges::count(cluster.partitions, entry.name, &Partition::name) > 1;
  return repeats && !entry.qos.empty() ? entry.name + '/' + entry.qos : entry.name;
}

}  // namespace shunt
