#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "sim_harness/replay/metrics/resource_use.hpp"
#include "sim_harness/statistics/ranks.hpp"

namespace shunt::sim {

/// What one job went through, in seconds.
struct JobTimes {
  double wait;
  double response;
  double bounded_slowdown;
};

inline double bounded_slowdown(double response, double run) {
  constexpr double kShortestRun = 60;
  return std::max(1.0, response / std::max(run, kShortestRun));
}

inline JobTimes times_of(const Scenario& scenario, const ReplayResult& result, JobIndex index) {
  const TraceJob& job = scenario.trace.jobs[index];
  const JobOutcome& outcome = result.jobs[index];
  const double response = outcome.start + scenario.run_time(index, outcome.partition) - job.submit;
  return {outcome.start - job.submit, response, bounded_slowdown(response, job.run)};
}

struct PartitionSummary {
  double job_share = 0;
  /// The share of the partition's CPUs that its own jobs used, from the first submission to the
  /// last end.
  double utilisation = 0;
  std::optional<double> gpu_utilisation;  ///< The share of its GPUs, if it has any.
};

/// A user or an account, and what its jobs went through.
struct Service {
  std::string name;
  std::size_t jobs = 0;
  double mean_wait = 0;
  double mean_bounded_slowdown = 0;
};

/// An owner of fewer jobs is ranked only if nobody has this many: one unlucky job says little.
inline constexpr std::size_t kFewestJobsToRank = 10;

struct WaitFigures {
  double mean = 0;
  double p50 = 0;
  double p99 = 0;
  double max = 0;
};

/// The waits in the log beside those in the replay, over the jobs whose wait the log tells.
struct WaitCheck {
  std::size_t jobs = 0;
  WaitFigures logged;
  WaitFigures simulated;

  /// Whether the means differ more than twofold, either way. Under a minute, waits are all alike.
  bool far_apart() const {
    constexpr double kNegligibleWait = 60;
    const double ratio =
        std::max(simulated.mean, kNegligibleWait) / std::max(logged.mean, kNegligibleWait);
    return ratio < 0.5 || ratio > 2;
  }
};

/// How close a replay of the recorded partitions comes to what really happened.
struct RealityCheck {
  WaitCheck overall;
  std::vector<WaitCheck> partitions;  ///< Parallel to Scenario::machine's.
  std::size_t unplaced_jobs = 0;      ///< The log names no known partition for them.
};

struct Summary {
  double mean_wait = 0;
  double p50_wait = 0;
  double p99_wait = 0;
  double max_wait = 0;
  double mean_response = 0;
  double mean_bounded_slowdown = 0;
  std::vector<PartitionSummary> partitions;  ///< Parallel to Scenario::machine's.
  /// The user and the account with the highest mean bounded slowdown, if the log names any.
  std::optional<Service> worst_user;
  std::optional<Service> worst_account;
  std::optional<RealityCheck> reality;  ///< Under the recorded policy.
  std::optional<GpuSummary> gpus;       ///< If any of the jobs has GPUs.
  LostWork lost_work;
};

RealityCheck check_reality(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                           JobIndex last);

/// Over the jobs from `first` up to but not including `last`; at least one.
Summary summarise(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                  JobIndex last);
Summary summarise(const Scenario& scenario, const ReplayResult& result);

}  // namespace shunt::sim
