#include "policy_core/eligibility/supply.hpp"

#include <algorithm>
#include <tuple>

namespace shunt {

std::uint32_t node_size(const NodeGroup& group) {
  const std::uint32_t nodes = group.nodes + group.withheld_nodes;
  return nodes == 0 ? 0 : (group.cpus + group.withheld_cpus) / nodes;
}

void Supply::add(const Stock& stock) {
  if (stock.cpus == 0) return;
  stocked_.insert(ends_.size());
  stocks_.push_back(stock);
}

Supply Supply::in_service(const Cluster& cluster) {
  Supply supply(cluster.groups.size());
  for (const NodeGroup& group : cluster.groups) {
    supply.add({group.nodes, group.cpus / std::max(group.nodes, 1U)});
    supply.end_group();
  }
  return supply;
}

Supply Supply::whole(const Cluster& cluster) {
  Supply supply(cluster.groups.size());
  for (const NodeGroup& group : cluster.groups) {
    const std::uint32_t nodes = group.nodes + group.withheld_nodes;
    supply.add({nodes, nodes == 0 ? group.cpus + group.withheld_cpus : node_size(group)});
    supply.end_group();
  }
  return supply;
}

Supply Supply::free(const Cluster& cluster, std::span<const FreeNode> nodes) {
  // Within a group, the emptiest nodes come first.
  const auto key = [](const FreeNode& node) {
    return std::tuple(node.group, ~node.cpus, ~node.memory_mb, ~node.gpus);
  };
  std::vector sorted(nodes.begin(), nodes.end());
  std::ranges::sort(sorted, {}, key);
  Supply supply(cluster.groups.size());
  auto next = sorted.begin();
  for (std::size_t position = 0; position < cluster.groups.size(); ++position) {
    const bool is_pool = cluster.groups[position].nodes == 0;
    Stock pool;
    while (next != sorted.end() && next->group == position) {
      const auto end = std::find_if(next, sorted.end(),
                                    [&](const FreeNode& node) { return key(node) != key(*next); });
      const auto alike = static_cast<std::uint32_t>(end - next);
      if (is_pool) {
        pool.cpus += alike * next->cpus;
      } else {
        supply.add({alike, next->cpus, next->memory_mb, next->gpus});
      }
      next = end;
    }
    supply.add(pool);
    supply.end_group();
  }
  return supply;
}

}  // namespace shunt
