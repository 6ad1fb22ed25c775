#include "sim_harness/planning/logged_demand.hpp"

#include <algorithm>
#include <queue>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::planning {
namespace {

struct SizedJob {
  double size;
  sim::JobIndex index;
  JobWidth width;
};

/// Sizes the jobs as the Router would, had none of them waited.
std::vector<SizedJob> size_routed_jobs(const sim::Scenario& scenario, const Config& config) {
  const std::vector<sim::TraceJob>& jobs = scenario.trace.jobs;
  JobSizer sizer(config.size, config.default_time_limit);
  sizer.set_widths(JobWidths(config.cluster));
  using End = std::pair<double, sim::JobIndex>;
  std::priority_queue<End, std::vector<End>, std::greater<>> ends;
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
    const JobSize size = sizer.measure(request);
    sized.push_back({size.size.count(), index, size.width});
  }
  return sized;
}

/// One bin for each size, except that in a very large log rare neighbours share one.
SizeMix mix_of_jobs(std::vector<SizedJob> sized, const sim::Trace& trace) {
  constexpr double kWidestBin = 1.001;
  const double enough_jobs = static_cast<double>(sized.size()) / 100'000;
  std::ranges::stable_sort(sized, {}, &SizedJob::size);
  std::vector<SizeMix::Bin> bins;
  for (const auto& [size, index, width] : sized) {
    if (bins.empty() ||
        (size > bins.back().largest &&
         (bins.back().jobs.jobs >= enough_jobs || size > bins.back().smallest * kWidestBin))) {
      bins.push_back({size, size});
    }
    const sim::TraceJob& job = trace.jobs[index];
    bins.back().largest = size;
    // A log writes 0 for less than a second, which would make the slowdown infinite.
    bins.back().jobs += JobClass::alike(1, width.amount, job.run > 0 ? job.run : 1);
  }
  return SizeMix(bins);
}

std::optional<double> real_mean_wait_of(const std::vector<SizedJob>& sized,
                                        const sim::Scenario& scenario) {
  double total = 0;
  double jobs = 0;
  for (const SizedJob& job : sized) {
    const double wait = scenario.trace.jobs[job.index].recorded_wait;
    total += std::max(0.0, wait);
    jobs += wait >= 0 ? 1 : 0;
  }
  return jobs > 0 && scenario.time_scale == 1 ? std::optional(total / jobs) : std::nullopt;
}

}  // namespace

std::vector<LoggedDemand> logged_demand(const sim::Scenario& scenario, const Config& config) {
  ByResource<std::vector<SizedJob>> by_resource;
  for (const SizedJob& job : size_routed_jobs(scenario, config)) {
    by_resource[job.width.resource].push_back(job);
  }
  const bool has_gpu_jobs = !by_resource.for_gpus.empty();
  const Eligibility eligibility(config.cluster);
  const double span = scenario.trace.jobs.back().submit - scenario.trace.jobs.front().submit;
  std::vector<LoggedDemand> demands;
  for (const Resource resource : kResources) {
    std::vector<SizedJob>& sized = by_resource[resource];
    Cluster cluster = has_gpu_jobs ? cluster_for(config.cluster, resource) : config.cluster;
    const auto open = static_cast<std::size_t>(std::ranges::count_if(
        cluster.partitions, [&](const Partition& each) { return each.up || !has_gpu_jobs; }));
    if (sized.empty() || open == 0) continue;
    const auto restricted = std::ranges::count_if(sized, [&](const SizedJob& job) {
      return eligibility.eligible(scenario.request(job.index)).size() < open;
    });
    const std::size_t jobs = sized.size();
    const auto real_mean_wait = real_mean_wait_of(sized, scenario);
    demands.push_back({resource, std::move(cluster), mix_of_jobs(std::move(sized), scenario.trace),
                       span > 0 ? std::optional(static_cast<double>(jobs) / span) : std::nullopt,
                       jobs, static_cast<std::size_t>(restricted), real_mean_wait});
  }
  if (demands.empty()) {
    throw InputError(scenario.trace.name, 0,
                     "all jobs ran in partitions that Shunt does not route to");
  }
  return demands;
}

}  // namespace shunt::planning
