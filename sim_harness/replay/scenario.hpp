#pragma once

#include <optional>

#include "shunt/config.hpp"
#include "shunt/job.hpp"
#include "sim_harness/logs/trace.hpp"
#include "sim_harness/replay/inferred.hpp"

namespace shunt::sim {

/// A position in Trace::jobs. In a scenario, the lower of two is the older job.
using JobIndex = std::uint32_t;

/// What the jobs of one profile asked for, in the terms of a scenario's machine.
struct Naming {
  PartitionSet asked;
  bool asked_other = false;
  /// Where the jobs would run without Shunt. That is where they ran, unless a note from Shunt shows
  /// that it moved them.
  PartitionIndex home = 0;
  std::uint32_t home_cpus = 0;  ///< A wider job has to be routed. Zero if there is no home.
};

struct PartitionSize {
  std::uint32_t cpus = 0;
  std::uint32_t whole_node = 0;  ///< The CPUs of its smallest node, if it gives whole nodes.
};

/// A trace made ready for one cluster: its jobs are in submit order, have limits, and can all run.
struct Scenario {
  Trace trace;
  /// The configured partitions, followed by the default and the others that share their CPUs.
  Cluster machine;
  std::size_t routed_partitions = 0;
  /// For each of Trace::profiles, where in `machine` the log says that those jobs ran.
  std::vector<std::optional<PartitionIndex>> recorded_partition;
  double load = 0;        ///< Work / (CPUs x speed x submit span); 0 if the span is 0.
  double time_scale = 1;  ///< What the gaps between submissions were multiplied by.
  /// Slurm's PriorityTier by position in `machine`; empty if they are all equal.
  std::vector<std::uint16_t> tiers;
  std::vector<Naming> naming;        ///< For each of Trace::profiles.
  std::vector<PartitionSize> sizes;  ///< For each partition of `machine`.
  Inferred inferred;
  bool route_all = false;  ///< As if no job had named one of the configured partitions.
  /// Keeps alive the submitters that the needs of Trace::profiles point to.
  std::vector<std::shared_ptr<const Submitter>> owners;

  /// The job as its user submitted it.
  JobRequest request(JobIndex index) const {
    const TraceJob& job = trace.jobs[index];
    const JobProfile& profile = trace.profiles[job.profile];
    JobRequest request{job.cpus, Seconds{job.limit}, 1, trace.users[job.user], &profile.needs};
    request.name = trace.names[job.name];
    const Naming& named = naming[job.profile];
    if (job.cpus > named.home_cpus) return request;
    request.kind = profile.kind;
    if (profile.opted_in) request.comment = "shunt:preemptible";
    if (profile.opted_out) request.comment = "shunt:off";
    if (route_all && named.home < routed_partitions) return request;
    request.asked = named.asked;
    request.asked_other = named.asked_other;
    if (!named.asked.empty()) {
      *request.time_limit /= std::min(1.0, machine.partitions[named.home].speed);
    }
    return request;
  }

  /// Where the job runs if Shunt leaves it alone; nothing if it has to be routed.
  std::optional<PartitionIndex> home(JobIndex index) const {
    const TraceJob& job = trace.jobs[index];
    const Naming& named = naming[job.profile];
    return job.cpus <= named.home_cpus ? std::optional(named.home) : std::nullopt;
  }

  /// The CPUs that the job takes there, which are whole nodes in an exclusive partition.
  std::uint32_t held_cpus(JobIndex index, PartitionIndex partition) const {
    const TraceJob& job = trace.jobs[index];
    const auto [most, node] = sizes[partition];
    if (node == 0) return job.cpus;
    const std::uint64_t nodes =
        std::max((job.cpus - 1) / node + 1, trace.profiles[job.profile].needs.min_nodes);
    return std::max(job.cpus,
                    static_cast<std::uint32_t>(std::min<std::uint64_t>(nodes * node, most)));
  }

  double run_time(JobIndex index, PartitionIndex partition) const {
    return trace.jobs[index].run / machine.partitions[partition].speed;
  }
};

/// Gives the jobs their limits and scales the log to `load`, by rules 1 and 4 of docs/replay.md.
/// Throws InputError if a partition has no CPUs or no job is left.
Scenario prepare_scenario(Trace trace, const Config& config, std::optional<double> load = {});

}  // namespace shunt::sim
