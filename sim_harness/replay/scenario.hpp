#pragma once

#include <optional>

#include "shunt/config.hpp"
#include "shunt/job.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// A position in Trace::jobs. In a scenario, the lower of two is the older job.
using JobIndex = std::uint32_t;

/// A trace made ready for one cluster: its jobs are in submit order, have limits, and can all run.
struct Scenario {
  Trace trace;
  /// The configured partitions, followed by the other partitions that share their CPUs.
  Cluster machine;
  std::size_t routed_partitions = 0;
  /// For each of Trace::profiles, where in `machine` the log says that those jobs ran.
  std::vector<std::optional<PartitionIndex>> recorded_partition;
  double load = 0;        ///< Work / (CPUs x speed x submit span); 0 if the span is 0.
  double time_scale = 1;  ///< What the gaps between submissions were multiplied by.
  /// Slurm's PriorityTier by position in `machine`; empty if they are all equal.
  std::vector<std::uint16_t> tiers;

  JobRequest request(JobIndex index) const {
    const TraceJob& job = trace.jobs[index];
    return {job.cpus, Seconds{job.limit}, 1, trace.users[job.user],
            &trace.profiles[job.profile].needs};
  }

  double run_time(JobIndex index, PartitionIndex partition) const {
    return trace.jobs[index].run / machine.partitions[partition].speed;
  }
};

/// Applies replay rules 1 and 4. Throws InputError if a partition has no CPUs or no job is left.
Scenario prepare_scenario(Trace trace, const Config& config, std::optional<double> load = {});

}  // namespace shunt::sim
