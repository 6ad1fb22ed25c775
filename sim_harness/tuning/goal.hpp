#pragma once

#include <optional>
#include <vector>

#include "sim_harness/replay/metrics/metric.hpp"

namespace shunt::tuning {

/// Each metric's value in one replay, or its ratio to the value under the current settings.
using Score = sim::PerMetric<double>;

inline Score ratios_to(const Score& score, const Score& reference) {
  Score ratios;
  for (const sim::MetricInfo& info : sim::kMetrics) {
    ratios[info.metric] = sim::ratio_of(score[info.metric], reference[info.metric]);
  }
  return ratios;
}

/// A metric may get this much worse than under the current settings, and no more.
struct Guard {
  sim::Metric metric;
  double allowance;  ///< 0.15 for 15%.
};

struct Goal {
  sim::Metric objective = sim::Metric::slowdown;
  std::vector<Guard> guards;

  /// `part` is how much of each allowance may be used.
  std::optional<Guard> broken_guard(const Score& ratios, double part = 1) const {
    for (const Guard& guard : guards) {
      if (ratios[guard.metric] > 1 + part * guard.allowance) return guard;
    }
    return std::nullopt;
  }

  /// The objective, with a steep penalty for broken guards that still shows the way back.
  double cost(const Score& ratios) const {
    double cost = ratios[objective];
    for (const Guard& guard : guards) {
      const double excess = ratios[guard.metric] / (1 + guard.allowance);
      if (excess > 1) cost *= 1.1 * std::pow(excess, 4);
    }
    return cost;
  }
};

}  // namespace shunt::tuning
