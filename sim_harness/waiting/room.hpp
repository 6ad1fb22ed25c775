#pragma once

#include <unordered_map>

#include "sim_harness/replay/schedulers/slurm/closures.hpp"
#include "sim_harness/waiting/history.hpp"

namespace shunt::waiting {

/// The CPUs, memory and GPUs that were free at one instant of a history. They are known node by
/// node if the log names each job's nodes, and otherwise for each group of alike nodes as a whole.
class Room {
 public:
  explicit Room(const History& history);

  bool by_node() const { return by_node_; }
  /// Events must come in order.
  void follow(const Event& event);
  /// Nodes that are down or reserved at this time have no room for a guest. Times must ascend.
  void close_nodes_at(double time);
  /// When a node next closes or opens; infinite if none does.
  double next_closure_change() const {
    return closure_changes_.empty() ? HUGE_VAL : closure_changes_.back().time;
  }

  /// Whether one such job could start in the partition.
  bool fits(const AlikeJobs& jobs, PartitionIndex partition);
  /// Directly after fits() has said yes: takes that room away until undo_claims().
  void claim();
  void undo_claims();

  /// The share of the partition's GPUs, or else of its CPUs, that is free.
  double idle_share(PartitionIndex partition, bool of_gpus) const;
  double idle_gpus() const;
  /// How many nodes and groups fits() has looked at so far.
  std::uint64_t steps() const { return steps_; }

 private:
  /// Signed, because a log may show more in use than the description has.
  struct Amounts {
    std::int64_t cpus = 0;
    std::int64_t gpus = 0;
    std::int64_t memory_mb = 0;

    void add(const Amounts& more, std::int64_t times);
    bool covers(const Amounts& other) const {
      return (other.cpus == 0 || cpus >= other.cpus) && (other.gpus == 0 || gpus >= other.gpus) &&
             (other.memory_mb == 0 || memory_mb >= other.memory_mb);
    }
  };
  /// A node, or a whole group.
  struct Place {
    std::size_t group = 0;
    Amounts free;
  };
  struct Share {
    std::uint32_t place;
    Amounts amounts;
  };

  static Amounts amounts_of(const sim::NodeAmounts& node);
  static Amounts total_of(const sim::Need& need);
  bool find_logged_nodes();
  void apply(const std::vector<Share>& shares, std::int64_t sign);
  void spread_over_nodes(const sim::Need& need, std::span<const std::uint32_t> nodes);
  void spread_over_groups(const sim::Need& need, std::vector<std::size_t>& groups);
  bool choose_nodes(const sim::Need& need, bool as_guest);
  void count_closure(const sim::Closure& closure, std::int32_t change);

  const History& history_;
  std::vector<std::uint32_t> first_node_;                  ///< By group, and one beyond the last.
  std::vector<std::vector<std::uint32_t>> nodes_of_list_;  ///< Parallel to Trace::node_lists.
  bool by_node_ = false;
  std::vector<Place> places_;
  std::vector<Amounts> free_;  ///< By group.
  std::unordered_map<JobIndex, std::vector<Share>> held_;
  std::vector<Share> chosen_;
  std::vector<Share> claimed_;
  std::vector<std::size_t> usable_groups_;
  std::uint64_t steps_ = 0;

  struct ClosureChange {
    double time;
    std::int32_t change;
    const sim::Closure* closure;
  };
  std::vector<sim::Closure> closures_;
  std::vector<ClosureChange> closure_changes_;  ///< The next one last.
  std::vector<std::int32_t> closures_of_node_;
  std::vector<std::int64_t> closed_nodes_;  ///< By group.
};

}  // namespace shunt::waiting
