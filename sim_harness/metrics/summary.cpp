#include "sim_harness/metrics/summary.hpp"

#include <cmath>

namespace shunt::sim {

double percentile(std::span<double> values, double fraction) {
  const double rank = std::ceil(fraction * static_cast<double>(values.size()));
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(std::max(rank, 1.0)) - 1;
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

Summary summarise(const Scenario& scenario, const ReplayResult& result, JobIndex first,
                  JobIndex last) {
  const std::vector<TraceJob>& jobs = scenario.trace.jobs;
  Summary summary{.partitions = std::vector<PartitionSummary>(scenario.machine.partitions.size())};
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
    PartitionSummary& partition = summary.partitions[result.jobs[index].partition];
    partition.job_share += 1;
    partition.utilisation += (times.response - times.wait) * jobs[index].cpus;
    span = std::max(span, jobs[index].submit - jobs[first].submit + times.response);
  }
  const double count = last - first;
  summary.mean_wait /= count;
  summary.mean_response /= count;
  summary.mean_bounded_slowdown /= count;
  summary.p50_wait = percentile(waits, 0.5);
  summary.p99_wait = percentile(waits, 0.99);
  for (PartitionIndex p = 0; p < summary.partitions.size(); ++p) {
    summary.partitions[p].job_share /= count;
    const double cpu_time = span * cpus_of(scenario.machine, scenario.machine.partitions[p]);
    summary.partitions[p].utilisation /= cpu_time > 0 ? cpu_time : 1;
  }
  return summary;
}

Summary summarise(const Scenario& scenario, const ReplayResult& result) {
  return summarise(scenario, result, 0, static_cast<JobIndex>(result.jobs.size()));
}

}  // namespace shunt::sim
