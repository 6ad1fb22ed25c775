#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "sim_harness/replay/replay.hpp"

// What a replay's jobs did with CPUs and GPUs. Each function counts the jobs from `first` up to but
// not including `last`, with their preempted runs.
namespace shunt::sim {

/// When each job's last run ended, which is early for a job that preemption cancelled.
class LastEnds {
 public:
  LastEnds(const Scenario& scenario, const ReplayResult& result);

  double of(JobIndex job) const;

 private:
  const Scenario& scenario_;
  const ReplayResult& result_;
  std::unordered_map<JobIndex, double> cancelled_;
};

struct ResourceTime {
  double cpu_seconds = 0;
  double gpu_seconds = 0;
};

/// Parallel to the partitions of Scenario::machine.
std::vector<ResourceTime> use_by_partition(const Scenario& scenario, const ReplayResult& result,
                                           JobIndex first, JobIndex last);

struct GpuSummary {
  std::size_t jobs = 0;  ///< The jobs that have GPUs.
  double mean_wait = 0;
  std::optional<double> other_jobs_mean_wait;
  double gpu_hours = 0;
  /// The GPU-hours of all models that stood idle while a GPU job waited. Nothing if the
  /// configuration describes no GPUs.
  std::optional<double> idle_gpu_hours_while_waiting;
};

/// Nothing if none of the jobs has GPUs.
std::optional<GpuSummary> summarise_gpus(const Scenario& scenario, const ReplayResult& result,
                                         JobIndex first, JobIndex last);

/// What preemption threw away. A job is taken to keep no checkpoints.
struct LostWork {
  std::size_t jobs = 0;      ///< The jobs that were preempted at least once.
  std::size_t requeued = 0;  ///< A job counts each time.
  std::size_t cancelled = 0;
  double cpu_hours = 0;
  double gpu_hours = 0;
};

LostWork lost_work_of(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                      JobIndex last);

}  // namespace shunt::sim
