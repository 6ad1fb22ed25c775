#pragma once

#include "sim_harness/replay/schedulers/slurm/fair_share.hpp"
#include "sim_harness/replay/schedulers/slurm/job_order.hpp"
#include "sim_harness/replay/schedulers/slurm/needs.hpp"
#include "sim_harness/replay/schedulers/slurm/owners.hpp"

namespace shunt::sim {

/// Slurm's priority/multifactor: keeps the waiting jobs in order, and the usage that decides it.
/// With all weights at zero the oldest job comes first, as under priority/basic.
class Priority {
 public:
  /// `partitions` is parallel to those of the scenario.
  Priority(const Scenario& scenario, const PriorityWeights& weights, const PriorityFactors& factors,
           std::span<const ScheduledPartition> partitions, std::span<const ScheduledQos> qos,
           const Owners& owners, Needs& needs);

  void enqueue(JobIndex job, Owners::Id owner, const PartitionList& list, double limit,
               std::int32_t nudge);
  /// For a requeued job, before it is enqueued again.
  void restart_age(JobIndex job, double now) { requeued_at_[job] = now; }
  void withdraw(JobIndex job) { order_.erase(job); }
  /// A job has started, or with a `sign` of -1 it has ended.
  void bill(Owners::Id owner, PartitionIndex partition, const Tres& job, double now, double sign);

  /// Makes the recalculation that is due, if one is. Returns whether the order has changed.
  bool catch_up(double now) { return now >= next_recalculation_ && recalculate(now); }
  /// When the order can next change by itself.
  double next_change() const;
  JobOrder& order() { return order_; }
  /// True for the youngest job if nothing but age has ever told jobs apart.
  bool is_last(JobIndex job) const { return by_age_alone_ && job == youngest_; }

 private:
  bool recalculate(double now);
  double line_points(const JobOrder::LineKey& line) const;
  double size_points(JobIndex job, PartitionIndex partition, double limit);
  double billing_rate(Owners::Id owner, PartitionIndex partition, const Tres& job) const;
  std::vector<FairShare::Member> tree_members();
  void take_off_logged_usage(std::vector<FairShare::Member>& members);

  const Scenario& scenario_;
  PriorityWeights weights_;
  PriorityFactors factors_;
  std::vector<std::optional<Tres>> prices_;
  const Owners& owners_;
  Needs& needs_;
  double start_;
  double points_per_second_;
  double points_per_qos_priority_ = 0;
  double points_per_association_priority_ = 0;
  Tres cluster_;
  FairShare fair_share_;
  JobOrder order_;
  double recalculated_at_;
  double next_recalculation_;
  bool by_age_alone_;
  std::unordered_map<JobIndex, double> requeued_at_;
  JobIndex youngest_ = 0;
  JobIndex first_young_ = 0;  ///< Older jobs have all the points that age gives.
};

}  // namespace shunt::sim
