#pragma once

#include <cmath>
#include <span>

#include "sim_harness/replay/schedulers/slurm/resources.hpp"

namespace shunt::sim {

/// What a job holds of one node.
struct NodeShare {
  std::uint32_t node;
  NodeAmounts amounts;
};

/// What is free on each node of some partitions, and the choice of nodes for a job.
///
/// Nodes lie in blocks. Each block knows a bound on what any of its nodes could offer, so a search
/// passes over most of a busy cluster.
class NodeTable {
 public:
  struct Node {
    NodeAmounts free;
    NodeAmounts whole;
    double open_until = HUGE_VAL;  ///< A job that starts now must end by then.
    PartitionSet partitions;
    std::size_t group;
  };

  NodeTable(const Cluster& cluster, PartitionSet partitions, bool tracks_memory);

  std::uint32_t size() const { return static_cast<std::uint32_t>(nodes_.size()); }
  const Node& operator[](std::uint32_t node) const { return nodes_[node]; }
  /// Nothing if the group is in none of the partitions.
  std::optional<std::uint32_t> first_node_of(std::size_t group) const { return first_[group]; }

  /// Fills `shares` for a job that runs until `end`: on one node if one will do, or else on the
  /// first that have room. Returns how many of its units found a place.
  std::uint32_t choose(const Claim& claim, double end, std::vector<NodeShare>& shares);
  /// As choose(), but among the given nodes, whether they are open or not.
  std::uint32_t choose_among(std::span<const std::uint32_t> nodes, const Claim& claim,
                             std::vector<NodeShare>& shares) const;
  void take(const NodeShare& share);
  void give_back(const NodeShare& share);
  void set_open_until(std::uint32_t node, double time);

  /// Calls visit(node) for the claim's nodes that have the amounts free and are open until
  /// `end`, as long as it returns true.
  template <typename Visit>
  void visit_free(const NodeAmounts& least, const Claim& claim, double end, const Visit& visit) {
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      Block& block = blocks_[b];
      if (!block.most.covers(least) || block.open_until < end) continue;
      if (!block.partitions.contains(claim.partition)) continue;
      Block exact{.partitions = block.partitions};
      const auto last = static_cast<std::uint32_t>(std::min((b + 1) * kBlock, nodes_.size()));
      for (auto n = static_cast<std::uint32_t>(b * kBlock); n < last; ++n) {
        const Node& node = nodes_[n];
        if (node.free.cpus == 0) continue;
        exact.include(node);
        if (node.free.covers(least) && node.open_until >= end &&
            node.partitions.contains(claim.partition) &&
            (node.partitions & claim.avoided).empty() && !visit(n)) {
          return;
        }
      }
      block = exact;
    }
  }

 private:
  static constexpr std::size_t kBlock = 32;

  struct Block {
    NodeAmounts most;
    double open_until = -HUGE_VAL;
    PartitionSet partitions;

    void include(const Node& node) {
      most = {std::max(most.cpus, node.free.cpus), std::max(most.gpus, node.free.gpus),
              std::max(most.memory_mb, node.free.memory_mb)};
      open_until = std::max(open_until, node.open_until);
    }
  };

  std::optional<std::uint32_t> tightest_node(const Claim& claim, double end);
  /// Returns the units placed so far.
  std::uint32_t add_share(std::uint32_t node, const Need& need, std::uint32_t placed,
                          std::vector<NodeShare>& shares) const;

  std::vector<Node> nodes_;
  std::vector<Block> blocks_;
  std::vector<std::optional<std::uint32_t>> first_;
};

}  // namespace shunt::sim
