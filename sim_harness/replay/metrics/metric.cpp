#include "sim_harness/replay/metrics/metric.hpp"

#include <fmt/core.h>

#include <numeric>

#include "policy_core/support/duration.hpp"

namespace shunt::sim {

Estimates estimate_metrics(const Scenario& scenario, const ReplayResult& result,
                           std::span<const JobIndex> jobs) {
  std::vector<double> values(jobs.size());
  const auto collect = [&](double JobTimes::*field) -> std::span<const double> {
    std::ranges::transform(jobs, values.begin(),
                           [&](JobIndex job) { return times_of(scenario, result, job).*field; });
    return values;
  };
  Estimates estimates;
  estimates[Metric::slowdown] = BlockEstimate::mean(collect(&JobTimes::bounded_slowdown));
  estimates[Metric::response] = BlockEstimate::mean(collect(&JobTimes::response));
  const std::span<const double> waits = collect(&JobTimes::wait);
  estimates[Metric::mean_wait] = BlockEstimate::mean(waits);
  estimates[Metric::p99_wait] = BlockEstimate::percentile(waits, 0.99);
  estimates[Metric::max_wait] = BlockEstimate::maximum(waits);
  return estimates;
}

std::vector<JobIndex> jobs_from(const Scenario& scenario, JobIndex first) {
  std::vector<JobIndex> jobs(scenario.trace.jobs.size() - first);
  std::iota(jobs.begin(), jobs.end(), first);
  return jobs;
}

std::string format_metric(Metric metric, double value) {
  if (metric != Metric::slowdown) return format_rough_duration(Seconds{value});
  return fmt::format("{:.{}f}", value, value < 10 ? 2 : value < 100 ? 1 : 0);
}

std::string format_change(double ratio) {
  if (ratio >= 3) return fmt::format("x{:.{}f}", ratio, ratio < 10 ? 1 : 0);
  // Nothing vanishes altogether, so a cut is never rounded to 100%.
  if (ratio < 0.01) return fmt::format("{:.1f}%", std::max(-99.9, 100 * (ratio - 1)));
  const long percent = std::lround(100 * (ratio - 1));
  return percent == 0 ? "0%" : fmt::format("{:+}%", percent);
}

std::string format_change_range(const Interval& ratio) {
  return ratio.bounded() ? format_change(ratio.low) + " to " + format_change(ratio.high) : "";
}

std::string format_change_with_range(const Interval& ratio) {
  return format_change(ratio.value) +
         (ratio.bounded() ? " (" + format_change_range(ratio) + ")" : "");
}

}  // namespace shunt::sim
