#include "sim_harness/planning/logged_demand.hpp"

#include <algorithm>
#include <queue>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::planning {
namespace {

using SizedJob = std::pair<double, sim::JobIndex>;

/// Sizes the jobs as the Router would, had none of them waited.
std::vector<SizedJob> size_routed_jobs(const sim::Scenario& scenario, const Config& config) {
  const std::vector<sim::TraceJob>& jobs = scenario.trace.jobs;
  JobSizer sizer(config.size, config.default_time_limit);
  std::priority_queue<SizedJob, std::vector<SizedJob>, std::greater<>> ends;
  std::vector<SizedJob> sized;
  for (sim::JobIndex index = 0; index < jobs.size(); ++index) {
    const sim::TraceJob& job = jobs[index];
    const auto recorded = scenario.recorded_partition[job.profile];
    if (recorded && *recorded >= scenario.routed_partitions) continue;
    for (; !ends.empty() && ends.top().first <= job.submit; ends.pop()) {
      const sim::JobIndex ended = ends.top().second;
      sizer.record_run(scenario.request(ended), Seconds{jobs[ended].run});
    }
    if (is_estimated(config.size)) ends.emplace(job.submit + job.run, index);
    JobRequest request = scenario.request(index);
    request.actual_run = Seconds{job.run};
    sized.emplace_back(sizer.measure(request).size.count(), index);
  }
  return sized;
}

/// One bin for each size, except that in a very large log rare neighbours share one.
SizeMix mix_of_jobs(std::vector<SizedJob> sized, const sim::Trace& trace) {
  constexpr double kWidestBin = 1.001;
  const double enough_jobs = static_cast<double>(sized.size()) / 100'000;
  std::ranges::sort(sized);
  std::vector<SizeMix::Bin> bins;
  for (const auto& [size, index] : sized) {
    if (bins.empty() ||
        (size > bins.back().largest &&
         (bins.back().jobs.jobs >= enough_jobs || size > bins.back().smallest * kWidestBin))) {
      bins.push_back({size, size});
    }
    const sim::TraceJob& job = trace.jobs[index];
    bins.back().largest = size;
    // A log writes 0 for less than a second, which would make the slowdown infinite.
    bins.back().jobs += JobClass::alike(1, job.cpus, job.run > 0 ? job.run : 1);
  }
  return SizeMix(bins);
}

}  // namespace

LoggedDemand logged_demand(const sim::Scenario& scenario, const Config& config) {
  std::vector<SizedJob> sized = size_routed_jobs(scenario, config);
  if (sized.empty()) {
    throw InputError(scenario.trace.name, 0,
                     "all jobs ran in partitions that Shunt does not route to");
  }
  const Eligibility eligibility(config.cluster);
  const auto restricted = std::ranges::count_if(sized, [&](const SizedJob& job) {
    return eligibility.eligible(scenario.request(job.second)).size() < scenario.routed_partitions;
  });
  const std::size_t jobs = sized.size();
  const double span = scenario.trace.jobs.back().submit - scenario.trace.jobs.front().submit;
  return {mix_of_jobs(std::move(sized), scenario.trace),
          span > 0 ? std::optional(static_cast<double>(jobs) / span) : std::nullopt, jobs,
          static_cast<std::size_t>(restricted)};
}

}  // namespace shunt::planning
