#include "sim_harness/replay/metrics/resource_use.hpp"

#include <algorithm>
#include <set>

#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt::sim {
namespace {

constexpr double kSecondsInAnHour = 3600;

double gpus_of_job(const Scenario& scenario, JobIndex job) {
  return gpus_asked(scenario.trace.profiles[scenario.trace.jobs[job].profile].needs);
}

/// Calls visit(job, partition, start, end) for every run of the replay.
template <typename Visit>
void visit_runs(const Scenario& scenario, const ReplayResult& result, const Visit& visit) {
  const LastEnds ends(scenario, result);
  for (JobIndex job = 0; job < result.jobs.size(); ++job) {
    visit(job, result.jobs[job].partition, result.jobs[job].start, ends.of(job));
  }
  for (const LostRun& run : result.lost_runs) {
    if (run.requeued) visit(run.job, run.partition, run.start, run.end);
  }
}

double gpus_in(const Cluster& machine) {
  Partition all;
  std::set<std::size_t> groups;
  for (const Partition& each : machine.partitions) {
    groups.insert(each.groups.begin(), each.groups.end());
  }
  all.groups.assign(groups.begin(), groups.end());
  return static_cast<double>(gpus_of(machine, all));
}

/// Jobs that are not counted do not wait, but they do hold GPUs.
double idle_gpu_seconds(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                        JobIndex last) {
  struct Change {
    double time;
    double idle;
    int waiting;
  };
  std::vector<Change> changes;
  visit_runs(scenario, result, [&](JobIndex job, PartitionIndex, double start, double end) {
    const double gpus = gpus_of_job(scenario, job);
    if (gpus == 0) return;
    const int counted = job >= first && job < last ? 1 : 0;
    const bool is_last_run = start == result.jobs[job].start;
    changes.push_back({start, -gpus, -counted});
    changes.push_back({end, gpus, is_last_run ? 0 : counted});
    if (is_last_run) changes.push_back({scenario.trace.jobs[job].submit, 0, counted});
  });
  std::ranges::sort(changes, {}, &Change::time);
  Change state{changes.front().time, gpus_in(scenario.machine), 0};
  double total = 0;
  for (const Change& change : changes) {
    if (state.waiting > 0) total += std::max(0.0, state.idle) * (change.time - state.time);
    state = {change.time, state.idle + change.idle, state.waiting + change.waiting};
  }
  return total;
}

}  // namespace

LastEnds::LastEnds(const Scenario& scenario, const ReplayResult& result)
    : scenario_(scenario), result_(result) {
  for (const LostRun& run : result.lost_runs) {
    if (!run.requeued) cancelled_.emplace(run.job, run.end);
  }
}

double LastEnds::of(JobIndex job) const {
  if (const auto found = cancelled_.find(job); found != cancelled_.end()) return found->second;
  const JobOutcome& outcome = result_.jobs[job];
  return outcome.start + scenario_.run_time(job, outcome.partition);
}

std::vector<ResourceTime> use_by_partition(const Scenario& scenario, const ReplayResult& result,
                                           JobIndex first, JobIndex last) {
  std::vector<ResourceTime> used(scenario.machine.partitions.size());
  visit_runs(scenario, result, [&](JobIndex job, PartitionIndex p, double start, double end) {
    if (job < first || job >= last) return;
    used[p].cpu_seconds += (end - start) * scenario.held_cpus(job, p);
    used[p].gpu_seconds += (end - start) * gpus_of_job(scenario, job);
  });
  return used;
}

std::optional<GpuSummary> summarise_gpus(const Scenario& scenario, const ReplayResult& result,
                                         JobIndex first, JobIndex last) {
  GpuSummary summary;
  double other_waits = 0;
  for (JobIndex job = first; job < last; ++job) {
    const bool has_gpus = gpus_of_job(scenario, job) > 0;
    summary.jobs += has_gpus ? 1 : 0;
    (has_gpus ? summary.mean_wait : other_waits) +=
        result.jobs[job].start - scenario.trace.jobs[job].submit;
  }
  if (summary.jobs == 0) return std::nullopt;
  summary.mean_wait /= static_cast<double>(summary.jobs);
  if (const std::size_t others = last - first - summary.jobs; others > 0) {
    summary.other_jobs_mean_wait = other_waits / static_cast<double>(others);
  }
  for (const ResourceTime& used : use_by_partition(scenario, result, first, last)) {
    summary.gpu_hours += used.gpu_seconds / kSecondsInAnHour;
  }
  if (gpus_in(scenario.machine) > 0) {
    summary.idle_gpu_hours_while_waiting =
        idle_gpu_seconds(scenario, result, first, last) / kSecondsInAnHour;
  }
  return summary;
}

LostWork lost_work_of(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                      JobIndex last) {
  LostWork lost;
  std::set<JobIndex> jobs;
  for (const LostRun& run : result.lost_runs) {
    if (run.job < first || run.job >= last) continue;
    jobs.insert(run.job);
    ++(run.requeued ? lost.requeued : lost.cancelled);
    const double hours = (run.end - run.start) / kSecondsInAnHour;
    lost.cpu_hours += hours * scenario.held_cpus(run.job, run.partition);
    lost.gpu_hours += hours * gpus_of_job(scenario, run.job);
  }
  lost.jobs = jobs.size();
  return lost;
}

}  // namespace shunt::sim
