#pragma once

#include "sim_harness/replay/schedulers/slurm/node_plan.hpp"

namespace shunt::sim {

/// Partitions whose nodes are known. A job takes CPUs, memory and GPUs node by node.
class Nodes : public Resources {
 public:
  Nodes(const Cluster& cluster, PartitionSet partitions, bool tracks_memory,
        std::span<const Closure> closures, Horizon horizon);

  void new_plan(double now) override;
  void closures_changed(double now) override;
  bool fits(const Claim& claim) override;
  void promise(const Claim& claim) override { plan_.promise(claim); }
  std::span<const Machine::Portion> take(JobIndex job, const Claim& claim) override;
  void release(const RunningJob& running) override;
  void lift(const RunningJob& running) override;
  bool put_back() override;
  void list_free_nodes(double now, std::vector<FreeNode>& nodes) const override;

 private:
  bool refused_before(const Claim& claim) const;

  std::span<const Closure> closures_;
  std::vector<std::vector<std::uint32_t>> closed_nodes_;  ///< Parallel to the closures.
  std::vector<double> closes_at_;                         ///< By node.
  Horizon horizon_;
  NodeTable table_;
  NodeHolds holds_;
  std::vector<NodeHolds::node_type> lifted_;
  NodePlan plan_;
  double now_ = 0;
  std::vector<Claim> refused_;  ///< In this pass, each with the fewest units that cannot be had.
  std::vector<NodeShare> chosen_;
  std::vector<Machine::Portion> portions_;
};

}  // namespace shunt::sim
