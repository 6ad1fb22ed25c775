#pragma once

#include <array>

#include "sim_harness/replay/metrics/summary.hpp"
#include "sim_harness/statistics/block_estimate.hpp"

namespace shunt::sim {

/// The figures that policies are compared by. Lower is better in each.
enum class Metric : std::uint8_t { slowdown, mean_wait, p99_wait, response, max_wait };

struct MetricInfo {
  Metric metric;
  std::string_view name;  ///< On the command line.
  std::string_view key;   ///< In JSON.
  std::string_view label;
  double Summary::*field;
};

inline constexpr std::array<MetricInfo, 5> kMetrics{{
    {Metric::slowdown, "slowdown", "mean_bounded_slowdown", "bounded slowdown",
     &Summary::mean_bounded_slowdown},
    {Metric::mean_wait, "mean-wait", "mean_wait", "mean wait", &Summary::mean_wait},
    {Metric::p99_wait, "p99-wait", "p99_wait", "p99 wait", &Summary::p99_wait},
    {Metric::response, "response", "mean_response", "mean wait + run", &Summary::mean_response},
    {Metric::max_wait, "max-wait", "max_wait", "longest wait", &Summary::max_wait},
}};

inline const MetricInfo& info_of(Metric metric) {
  return kMetrics.at(static_cast<std::size_t>(metric));
}

template <typename T>
struct PerMetric {
  std::array<T, kMetrics.size()> values{};

  T& operator[](Metric metric) { return values.at(static_cast<std::size_t>(metric)); }
  const T& operator[](Metric metric) const { return values.at(static_cast<std::size_t>(metric)); }
};

using Estimates = PerMetric<BlockEstimate>;

/// `jobs` is ascending and not empty.
Estimates estimate_metrics(const Scenario& scenario, const ReplayResult& result,
                           std::span<const JobIndex> jobs);

/// The jobs from `first` to the end.
std::vector<JobIndex> jobs_from(const Scenario& scenario, JobIndex first);

/// About three digits, with a unit if it has one.
std::string format_metric(Metric metric, double value);

/// A ratio as a change: -25%, +8%, or from threefold on, x4.2.
std::string format_change(double ratio);

/// "-31% to -18%", or nothing for an unbounded interval.
std::string format_change_range(const Interval& ratio);

/// "-25% (-31% to -18%)"
std::string format_change_with_range(const Interval& ratio);

}  // namespace shunt::sim
