#pragma once

#include <map>
#include <unordered_map>

#include "policy_core/eligibility/features.hpp"
#include "sim_harness/replay/scenario.hpp"
#include "sim_harness/replay/schedulers/slurm/need.hpp"

namespace shunt::sim {

/// Works out what each job of a log takes of a partition's nodes.
///
/// The log shows that every job could run. So a part of a request that the described nodes could
/// never meet is dropped, and no job waits for ever.
class Needs {
 public:
  /// Partitions that are not `on_nodes` are pools of CPUs.
  Needs(const Scenario& scenario, const SchedulerModel& model, PartitionSet on_nodes);

  Need of(JobIndex job, PartitionIndex partition) {
    const TraceJob& logged = scenario_.trace.jobs[job];
    if (on_nodes_.contains(partition)) return look_up(logged.profile, logged.cpus, partition);
    const std::uint32_t cpus = scenario_.held_cpus(job, partition);
    return plain_[logged.profile] ? need_of_cpus(cpus) : look_up(logged.profile, cpus, partition);
  }
  /// All that the partition has.
  const Tres& size_of(PartitionIndex partition) const { return shapes_[partition].total; }
  /// Whether any job asks for more than CPUs.
  bool beyond_cpus() const { return beyond_cpus_; }

 private:
  struct Shape {
    Tres total;
    NodeAmounts largest;
  };

  const Need& look_up(std::uint32_t profile, std::uint32_t cpus, PartitionIndex partition);
  Need work_out(const JobNeeds& asked, std::uint32_t cpus, PartitionIndex partition);
  Need fit(Need need, PartitionIndex partition) const;
  bool could_hold(const Need& need, PartitionIndex partition) const;
  const std::vector<bool>* groups_for(const JobNeeds& asked, const Partition& partition);

  const Scenario& scenario_;
  const SchedulerModel& model_;
  PartitionSet on_nodes_;
  std::vector<bool> plain_;  ///< By profile.
  bool beyond_cpus_ = false;
  bool jobs_spread_;
  std::vector<NodeAmounts> nodes_;  ///< By group.
  std::vector<Shape> shapes_;
  std::vector<std::unordered_map<std::uint64_t, Need>> known_;  ///< By partition.
  std::optional<FeatureIndex> features_;
  std::map<std::pair<std::string, std::string>, std::vector<bool>> groups_;
};

}  // namespace shunt::sim
