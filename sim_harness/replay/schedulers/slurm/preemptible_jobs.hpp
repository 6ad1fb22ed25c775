#pragma once

#include <map>
#include <unordered_map>

#include "sim_harness/replay/machine.hpp"
#include "sim_harness/replay/schedulers/slurm/need.hpp"
#include "sim_harness/replay/schedulers/slurm/owners.hpp"

namespace shunt::sim {

/// The running jobs that Slurm may requeue or cancel for another's sake, by partition tier or by
/// QOS. A job that would be suspended is left to run.
class PreemptibleJobs {
 public:
  struct Run {
    JobIndex job;
    PartitionIndex partition;
    const ScheduledQos* qos;
    double start;
    std::uint32_t cpus;
    std::uint32_t nodes;
  };

  /// `partitions` is parallel to those of `cluster`.
  PreemptibleJobs(const SchedulerModel& model, const Cluster& cluster, const Machine& machine,
                  std::span<const ScheduledPartition> partitions);

  /// Whether the settings let any job preempt any other.
  bool possible() const { return possible_; }
  /// What becomes of such a job if it is preempted.
  Preemption fate_of(PartitionIndex partition, const ScheduledQos* qos) const;

  /// Returns whether the job can be preempted. If not, it is not kept.
  bool add(const Run& run);
  void remove(JobIndex job);
  /// At least as many CPUs as a job in the partition could gain by preempting.
  std::uint32_t cpus_within_reach(PartitionIndex partition) const { return reach_[partition]; }
  /// The jobs that this one may preempt now, in the order in which Slurm picks them.
  std::vector<JobIndex> open_to(PartitionIndex partition, const ScheduledQos* qos,
                                double now) const;

 private:
  using Order = std::tuple<double, std::uint32_t, JobIndex>;

  bool by_qos() const { return model_.preemption.by == PreemptionSettings::Basis::qos; }

  const SchedulerModel& model_;
  const Cluster& cluster_;
  std::span<const ScheduledPartition> partitions_;
  std::vector<PartitionSet> threats_;  ///< By partition: those whose jobs may preempt its jobs.
  std::unordered_map<const ScheduledQos*, std::vector<const ScheduledQos*>> preemptors_;
  bool possible_ = false;
  std::map<Order, Run> runs_;
  std::unordered_map<JobIndex, Order> order_of_;
  std::vector<std::uint32_t> reach_;
};

}  // namespace shunt::sim
