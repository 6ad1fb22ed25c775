#include "sim_harness/replay/metrics/job_sizes.hpp"

#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/policies/policy_table.hpp"

namespace shunt::sim {

SizeMeasure size_measure_of(const Config& config) {
  const PolicyInfo* info = find_policy(config.policy.name);
  return info != nullptr ? size_measure_for(*info, config.size) : config.size;
}

std::vector<double> job_sizes(const Scenario& scenario, SizeMeasure measure) {
  JobSizer sizer(measure, std::nullopt);
  sizer.set_widths(JobWidths(scenario.machine));
  std::vector<double> sizes(scenario.trace.jobs.size());
  for (JobIndex job = 0; job < sizes.size(); ++job) {
    JobRequest request = scenario.request(job);
    request.actual_run = Seconds{scenario.trace.jobs[job].run};
    sizes[job] = sizer.measure(request).size.count();
    if (is_estimated(measure)) sizer.record_run(request, *request.actual_run);
  }
  return sizes;
}

}  // namespace shunt::sim
