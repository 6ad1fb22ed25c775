#pragma once

#include <map>

#include "sim_harness/replay/schedulers/slurm/node_table.hpp"
#include "sim_harness/replay/schedulers/slurm/resources.hpp"

namespace shunt::sim {

/// The shares of running jobs, by deadline and job.
using NodeHolds = std::map<std::pair<double, JobIndex>, std::vector<NodeShare>>;

/// Backfill's promises on known nodes. As in Slurm, a promise is of whole nodes, even to a job that
/// will share them.
///
/// Slurm stops planning when it has taken too long. So does this, by a count of steps: once they
/// are spent, only the first job of each partition is still promised anything.
class NodePlan {
 public:
  NodePlan(NodeTable& table, const NodeHolds& holds, Horizon horizon)
      : table_(table), holds_(holds), horizon_(horizon), future_(table.size()) {}

  /// Drops all promises, and opens their nodes again.
  void restart(double now);
  void clear_closures() { closures_.clear(); }
  /// The nodes must outlast the plan.
  void add_closure(double start, double end, std::span<const std::uint32_t> nodes) {
    closures_.push_back({start, end, nodes});
  }
  void promise(const Claim& claim);

 private:
  struct Booking {
    double start;
    double end;
    std::span<const std::uint32_t> nodes;
  };
  /// A node at the time that a search has reached.
  struct FutureNode {
    NodeAmounts free;
    std::uint32_t units = 0;
    std::uint32_t bookings = 0;  ///< How many promises and closures the job would run into.
    std::uint64_t search = 0;    ///< The search for which the other members are valid.
  };

  double search(const Claim& claim);
  template <typename Change>
  void update(std::uint32_t node, const Claim& claim, const Change& change);
  std::vector<std::uint32_t> pick_nodes(const Need& need);
  void book(const Booking& booking);

  NodeTable& table_;
  const NodeHolds& holds_;
  Horizon horizon_;
  std::vector<Booking> closures_;

  double now_ = 0;
  std::size_t steps_ = 0;
  PartitionSet promised_in_;
  std::vector<Booking> by_start_;
  std::vector<Booking> by_end_;
  std::vector<std::vector<std::uint32_t>> promised_nodes_;
  std::vector<std::pair<std::uint32_t, double>> were_open_until_;

  std::uint64_t search_ = 0;
  std::uint64_t units_ = 0;
  std::vector<FutureNode> future_;
  std::vector<std::uint32_t> seen_;
};

}  // namespace shunt::sim
