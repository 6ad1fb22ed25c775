#include "policy_core/queueing/capacity.hpp"

#include <algorithm>
#include <numeric>

#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt {

Cluster cluster_for(const Cluster& cluster, Resource resource) {
  const bool gpus = resource == Resource::gpus;
  Cluster view{.partitions = cluster.partitions};
  for (const NodeGroup& group : cluster.groups) {
    const std::uint64_t amount =
        gpus ? std::uint64_t{group.nodes} * gpus_per_node(group) : group.cpus;
    view.groups.push_back(
        {.cpus = static_cast<std::uint32_t>(std::min<std::uint64_t>(amount, UINT32_MAX))});
  }
  for (Partition& partition : view.partitions) {
    const PartitionRules& rules = partition.rules;
    if (gpus) {
      std::erase_if(partition.groups, [&](std::size_t g) { return view.groups[g].cpus == 0; });
      partition.up = partition.up && !partition.groups.empty() && rules.gpu.value_or(true);
    } else if (rules.gpu.value_or(false) || rules.min_gpus > 0 || !rules.gpu_types.empty()) {
      partition.up = false;
    }
  }
  return view;
}

Capacities::Capacities(const Cluster& cluster)
    : partitions_(cluster.partitions.size()), overlapping_(size()) {
  std::vector<PartitionSet> sharers(cluster.groups.size());
  for (PartitionIndex p = 0; p < size(); ++p) {
    partitions_[p].speed = cluster.partitions[p].speed;
    overlapping_[p].insert(p);
    if (!cluster.partitions[p].up) continue;
    for (const std::size_t group : cluster.partitions[p].groups) sharers[group].insert(p);
  }
  for (std::size_t group = 0; group < sharers.size(); ++group) {
    const double cpus = cluster.groups[group].cpus;
    for (const PartitionIndex p : sharers[group]) {
      partitions_[p].cpus += cpus;
      partitions_[p].own_cpus += cpus / static_cast<double>(sharers[group].size());
      for (const PartitionIndex other : sharers[group]) overlapping_[p].insert(other);
    }
  }
  for (const Capacity& partition : partitions_) total_rate_ += partition.rate();

  const auto descending = [&](auto measure) {
    std::vector<PartitionIndex> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](PartitionIndex p) { return -measure(partitions_[p]); });
    PartitionList list;
    for (const PartitionIndex p : order) list.push_back(p);
    return list;
  };
  fastest_first_ = descending([](const Capacity& partition) { return partition.speed; });
  largest_first_ = descending([](const Capacity& partition) { return partition.rate(); });
  if (std::ranges::any_of(cluster.groups,
                          [](const auto& group) { return gpus_per_node(group) > 0; })) {
    apart_ = std::make_shared<const ByResource<Capacities>>(
        ByResource<Capacities>{Capacities(cluster_for(cluster, Resource::cpus)),
                               Capacities(cluster_for(cluster, Resource::gpus))});
  }
}

std::vector<double> Capacities::shares() const {
  std::vector<double> shares;
  shares.reserve(size());
  for (const Capacity& partition : partitions_) {
    shares.push_back(total_rate_ > 0 ? partition.rate() / total_rate_ : 0);
  }
  return shares;
}

}  // namespace shunt
