#include "sim_harness/logs/generator/poisson_trace.hpp"

#include <algorithm>
#include <numeric>

namespace shunt::sim {

Trace poisson_trace(const PoissonWorkload& workload) {
  Trace trace{.name = "generated", .rows_read = workload.jobs};
  std::vector<double> rate_up_to(workload.source_rates.size());
  std::partial_sum(workload.source_rates.begin(), workload.source_rates.end(), rate_up_to.begin());
  while (trace.users.size() <= rate_up_to.size()) {
    trace.users.push_back(std::to_string(trace.users.size()));
  }

  Random random(workload.seed);
  const Distribution gaps = Exponential{workload.mean_batch / rate_up_to.back()};
  trace.jobs.reserve(workload.jobs);
  TraceJob job;
  while (trace.jobs.size() < workload.jobs) {
    const bool batch_goes_on = job.id > 0 && random.uniform() * workload.mean_batch >= 1;
    if (!batch_goes_on) {
      job.submit += sample(gaps, random);
      const auto source = std::upper_bound(rate_up_to.begin(), rate_up_to.end() - 1,
                                           random.uniform() * rate_up_to.back());
      job.user = static_cast<std::uint32_t>(source - rate_up_to.begin()) + 1;
    }
    ++job.id;
    constexpr double kShortestRun = 1e-9;
    job.run = job.limit = std::max(kShortestRun, sample(workload.sizes, random));
    trace.jobs.push_back(job);
  }
  return trace;
}

}  // namespace shunt::sim
