#include "sim_harness/replay/metrics/policy_effect.hpp"

namespace shunt::sim {

Reach reach_of(const Scenario& scenario, const ReplayResult& result, JobIndex first) {
  const auto per_job = [&](std::size_t count) {
    return static_cast<double>(count) / static_cast<double>(result.jobs.size());
  };
  Reach reach{.jobs = result.jobs.size() - first,
              .moves = per_job(result.moves),
              .nudges = per_job(result.nudges),
              .updates = per_job(result.moves + result.nudges + result.shortenings),
              .all_updates = result.moves + result.nudges + result.shortenings,
              .overlong = per_job(result.overlong)};
  for (JobIndex index = first; index < result.jobs.size(); ++index) {
    const JobOutcome& job = result.jobs[index];
    ++reach.outcomes[job.outcome];
    if (job.outcome != Outcome::routed) continue;
    const auto home = scenario.home(index);
    const bool only_home = home ? result.lists[job.list] == PartitionList{*home}
                                : scenario.machine.partitions.size() == 1;
    reach.given_a_choice += only_home ? 0 : 1;
    if (scenario.route_all) continue;
    const PartitionSet asked = scenario.naming[scenario.trace.jobs[index].profile].asked;
    if (asked.size() != 1 || !home) continue;
    const std::vector<Partition>& partitions = scenario.machine.partitions;
    reach.overflowed += partitions[job.partition].name != partitions[*asked.begin()].name ? 1 : 0;
  }
  return reach;
}

PolicyEffect effect_of(const Scenario& scenario, const ReplayResult& result, JobIndex first) {
  PolicyEffect effect{.policy = result.policy,
                      .reach = reach_of(scenario, result, first),
                      .by_user = std::vector<GroupWait>(scenario.trace.users.size())};
  std::vector<double> values(result.jobs.size() - first);
  for (JobIndex index = first; index < result.jobs.size(); ++index) {
    values[index - first] = times_of(scenario, result, index).bounded_slowdown;
  }
  effect.slowdown = BlockEstimate::mean(values);
  for (JobIndex index = first; index < result.jobs.size(); ++index) {
    const TraceJob& job = scenario.trace.jobs[index];
    const double wait = values[index - first] = result.jobs[index].start - job.submit;
    const std::size_t size = size_class_of(job.run * job.cpus);
    for (GroupWait* group : {&effect.by_user[job.user], &effect.by_size[size]}) {
      ++group->jobs;
      group->total += wait;
    }
  }
  effect.wait = BlockEstimate::mean(values);
  effect.lost_work =
      lost_work_of(scenario, result, first, static_cast<JobIndex>(result.jobs.size()));
  return effect;
}

std::vector<JobIndex> largest_jobs(const Scenario& scenario, JobIndex first) {
  return largest_percent(jobs_from(scenario, first), [&](JobIndex index) {
    return scenario.trace.jobs[index].run * scenario.trace.jobs[index].cpus;
  });
}

double mean_wait_of(const Scenario& scenario, const ReplayResult& result,
                    std::span<const JobIndex> jobs) {
  double total = 0;
  for (const JobIndex index : jobs) total += times_of(scenario, result, index).wait;
  return jobs.empty() ? 0 : total / static_cast<double>(jobs.size());
}

}  // namespace shunt::sim
