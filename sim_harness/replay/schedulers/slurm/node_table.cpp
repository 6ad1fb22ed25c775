#include "sim_harness/replay/schedulers/slurm/node_table.hpp"

namespace shunt::sim {

NodeTable::NodeTable(const Cluster& cluster, PartitionSet partitions, bool tracks_memory)
    : first_(cluster.groups.size()) {
  std::vector<PartitionSet> sharers(cluster.groups.size());
  for (const PartitionIndex p : partitions) {
    for (const std::size_t group : cluster.partitions[p].groups) sharers[group].insert(p);
  }
  for (std::size_t group = 0; group < sharers.size(); ++group) {
    if (sharers[group].empty() || cluster.groups[group].nodes == 0) continue;
    const NodeAmounts whole = node_of(cluster.groups[group], tracks_memory);
    first_[group] = size();
    nodes_.insert(nodes_.end(), cluster.groups[group].nodes,
                  {.free = whole, .whole = whole, .partitions = sharers[group], .group = group});
  }
  blocks_.resize((nodes_.size() + kBlock - 1) / kBlock);
  for (std::size_t n = 0; n < nodes_.size(); ++n) {
    Block& block = blocks_[n / kBlock];
    block.include(nodes_[n]);
    block.partitions = block.partitions | nodes_[n].partitions;
  }
}

std::uint32_t NodeTable::choose(const Claim& claim, double end, std::vector<NodeShare>& shares) {
  const Need& need = claim.need;
  shares.clear();
  if (!need.unit_per_node || need.units == 1) {
    if (const auto node = tightest_node(claim, end)) {
      return add_share(*node, need, 0, shares);
    }
    if (need.units == 1) return 0;
  }
  std::uint32_t placed = 0;
  visit_free(need.unit, claim, end, [&](std::uint32_t node) {
    placed = add_share(node, need, placed, shares);
    return placed < need.units;
  });
  return placed;
}

std::uint32_t NodeTable::choose_among(std::span<const std::uint32_t> nodes, const Claim& claim,
                                      std::vector<NodeShare>& shares) const {
  shares.clear();
  std::uint32_t placed = 0;
  for (const std::uint32_t node : nodes) {
    if (nodes_[node].partitions.contains(claim.partition)) {
      placed = add_share(node, claim.need, placed, shares);
    }
    if (placed == claim.need.units) break;
  }
  return placed;
}

/// The node with the fewest free CPUs that can hold the whole job. As in Slurm, only neighbouring
/// nodes are compared.
std::optional<std::uint32_t> NodeTable::tightest_node(const Claim& claim, double end) {
  const Need& need = claim.need;
  const NodeAmounts all{need.cpus, need.unit.gpus, need.unit.memory_mb * need.units};
  std::optional<std::uint32_t> best;
  visit_free(all, claim, end, [&](std::uint32_t n) {
    if (best && *best / kBlock != n / kBlock) return false;
    const Node& node = nodes_[n];
    if (need.units_in(node.free, node.whole, node.group) < need.units) return true;
    if (!best || node.free.cpus < nodes_[*best].free.cpus) best = n;
    return node.free.cpus > need.cpus;
  });
  return best;
}

std::uint32_t NodeTable::add_share(std::uint32_t node, const Need& need, std::uint32_t placed,
                                   std::vector<NodeShare>& shares) const {
  const Node& state = nodes_[node];
  const std::uint32_t units =
      std::min(need.units - placed, need.units_in(state.free, state.whole, state.group));
  if (units == 0) return placed;
  NodeAmounts amounts{units, need.unit.gpus, need.unit.memory_mb * units};
  if (need.unit_per_node) {
    amounts.cpus = need.cpus / need.units + (placed < need.cpus % need.units ? 1 : 0);
  }
  shares.push_back({node, need.whole_nodes ? state.free : amounts});
  return placed + units;
}

void NodeTable::take(const NodeShare& share) {
  NodeAmounts& free = nodes_[share.node].free;
  free.cpus -= share.amounts.cpus;
  free.gpus -= share.amounts.gpus;
  free.memory_mb -= share.amounts.memory_mb;
}

void NodeTable::give_back(const NodeShare& share) {
  nodes_[share.node].free += share.amounts;
  blocks_[share.node / kBlock].include(nodes_[share.node]);
}

void NodeTable::set_open_until(std::uint32_t node, double time) {
  nodes_[node].open_until = time;
  Block& block = blocks_[node / kBlock];
  if (nodes_[node].free.cpus > 0) block.open_until = std::max(block.open_until, time);
}

}  // namespace shunt::sim
