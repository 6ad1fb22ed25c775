#include "sim_harness/replay/metrics/summary.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt::sim {
namespace {

struct ServiceTotals {
  std::size_t jobs = 0;
  double wait = 0;
  double bounded_slowdown = 0;

  void add(const ServiceTotals& more) {
    jobs += more.jobs;
    wait += more.wait;
    bounded_slowdown += more.bounded_slowdown;
  }
};

void keep_if_worse(std::optional<Service>& worst, std::string_view name,
                   const ServiceTotals& totals) {
  if (name.empty() || totals.jobs == 0) return;
  const auto jobs = static_cast<double>(totals.jobs);
  const double slowdown = totals.bounded_slowdown / jobs;
  if (worst && std::pair(totals.jobs >= kFewestJobsToRank, slowdown) <=
                   std::pair(worst->jobs >= kFewestJobsToRank, worst->mean_bounded_slowdown)) {
    return;
  }
  worst = Service{std::string(name), totals.jobs, totals.wait / jobs, slowdown};
}

void find_worst_served(const Trace& trace, std::span<const ServiceTotals> users,
                       std::span<const ServiceTotals> profiles, Summary& summary) {
  for (std::size_t user = 0; user < users.size(); ++user) {
    keep_if_worse(summary.worst_user, trace.users[user], users[user]);
  }
  std::map<std::string_view, ServiceTotals> accounts;
  for (std::size_t profile = 0; profile < profiles.size(); ++profile) {
    accounts[trace.profiles[profile].needs.account].add(profiles[profile]);
  }
  for (const auto& [name, totals] : accounts) keep_if_worse(summary.worst_account, name, totals);
}

WaitFigures figures_of(std::vector<double>& waits) {
  if (waits.empty()) return {};
  return {std::accumulate(waits.begin(), waits.end(), 0.0) / static_cast<double>(waits.size()),
          percentile(waits, 0.5), percentile(waits, 0.99), std::ranges::max(waits)};
}

}  // namespace

RealityCheck check_reality(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                           JobIndex last) {
  const std::vector<TraceJob>& jobs = scenario.trace.jobs;
  std::vector<double> waits;
  waits.reserve(last - first);
  const auto figures = [&](std::optional<PartitionIndex> partition, bool logged) {
    waits.clear();
    for (JobIndex index = first; index < last; ++index) {
      const TraceJob& job = jobs[index];
      const JobOutcome& outcome = result.jobs[index];
      if (job.recorded_wait < 0 || (partition && outcome.partition != *partition)) continue;
      waits.push_back(logged ? job.recorded_wait : outcome.start - job.submit);
    }
    return figures_of(waits);
  };
  const auto check = [&](std::optional<PartitionIndex> partition) {
    WaitCheck both{.logged = figures(partition, true), .simulated = figures(partition, false)};
    both.jobs = waits.size();
    return both;
  };
  RealityCheck reality{.overall = check(std::nullopt)};
  for (PartitionIndex p = 0; p < scenario.machine.partitions.size(); ++p) {
    reality.partitions.push_back(check(p));
  }
  for (JobIndex index = first; index < last; ++index) {
    reality.unplaced_jobs += scenario.recorded_partition[jobs[index].profile] ? 0 : 1;
  }
  return reality;
}

Summary summarise(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                  JobIndex last) {
  const std::vector<TraceJob>& jobs = scenario.trace.jobs;
  Summary summary{.partitions = std::vector<PartitionSummary>(scenario.machine.partitions.size())};
  if (result.policy == kRecordedPolicy) {
    summary.reality = check_reality(scenario, result, first, last);
  }
  std::vector<ServiceTotals> users(scenario.trace.users.size());
  std::vector<ServiceTotals> profiles(scenario.trace.profiles.size());
  std::vector<double> waits;
  waits.reserve(last - first);
  double span = 0;
  for (JobIndex index = first; index < last; ++index) {
    const JobTimes times = times_of(scenario, result, index);
    waits.push_back(times.wait);
    summary.mean_wait += times.wait;
    summary.max_wait = std::max(summary.max_wait, times.wait);
    summary.mean_response += times.response;
    summary.mean_bounded_slowdown += times.bounded_slowdown;
    users[jobs[index].user].add({1, times.wait, times.bounded_slowdown});
    profiles[jobs[index].profile].add({1, times.wait, times.bounded_slowdown});
    summary.partitions[result.jobs[index].partition].job_share += 1;
    span = std::max(span, jobs[index].submit - jobs[first].submit + times.response);
  }
  find_worst_served(scenario.trace, users, profiles, summary);
  const double count = last - first;
  summary.mean_wait /= count;
  summary.mean_response /= count;
  summary.mean_bounded_slowdown /= count;
  summary.p50_wait = percentile(waits, 0.5);
  summary.p99_wait = percentile(waits, 0.99);
  const std::vector<ResourceTime> used = use_by_partition(scenario, result, first, last);
  const auto part_of = [&](double time, double amount) {
    return span * amount > 0 ? time / (span * amount) : 0;
  };
  for (PartitionIndex p = 0; p < summary.partitions.size(); ++p) {
    const Partition& described = scenario.machine.partitions[p];
    PartitionSummary& partition = summary.partitions[p];
    partition.job_share /= count;
    partition.utilisation = part_of(used[p].cpu_seconds, cpus_of(scenario.machine, described));
    if (const auto gpus = static_cast<double>(gpus_of(scenario.machine, described)); gpus > 0) {
      partition.gpu_utilisation = part_of(used[p].gpu_seconds, gpus);
    }
  }
  summary.gpus = summarise_gpus(scenario, result, first, last);
  summary.lost_work = lost_work_of(scenario, result, first, last);
  return summary;
}

Summary summarise(const Scenario& scenario, const ReplayResult& result) {
  return summarise(scenario, result, 0, static_cast<JobIndex>(result.jobs.size()));
}

}  // namespace shunt::sim
