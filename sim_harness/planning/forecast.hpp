#pragma once

#include "policy_core/learning/job_widths.hpp"
#include "sim_harness/planning/prediction.hpp"

namespace shunt::planning {

/// A prediction over all partitions.
struct Outcome {
  QueueMetrics overall;
  /// The highest means of any partition in use.
  double worst_response = 0;
  double worst_slowdown = 0;

  bool stable() const { return overall.utilisation < 1 && overall.wait.mean != kInfinite; }
};

/// The effect of settings that were chosen for a wrong arrival rate.
struct RateError {
  double error;  ///< The assumed rate is the true one x (1 + error).
  Outcome outcome;
};

struct PolicyForecast {
  std::string_view policy;
  Prediction prediction;
  Outcome outcome;
  std::vector<RateError> rate_errors;  ///< Empty if the settings do not depend on the rate.
};

struct Forecast {
  std::vector<std::string> partitions;
  JobClass jobs;
  double arrival_rate;
  double max_rate;  ///< What all partitions together can carry.
  std::vector<PolicyForecast> policies;
  Resource resource = Resource::cpus;  ///< What the jobs are counted in.
  PartitionSet closed;                 ///< The partitions that take none of these jobs.
  std::string misfit;  ///< Why its waits mean nothing for this cluster; empty if they may.

  double load() const { return arrival_rate / max_rate; }
  bool stable() const;
};

/// A policy has its configured parameters if it is the configured one, and otherwise its defaults.
/// Throws InputError for a bad parameter.
Forecast forecast(const Config& config, const SizeMix& sizes, double arrival_rate,
                  std::span<const PolicyModel> models);

/// Empty unless the models predict next to no wait, or far less than the log's `real_mean_wait`.
std::string misfit_of(const Forecast& forecast, std::optional<double> real_mean_wait);

/// The text and the JSON take either one forecast, or two: first for jobs without GPUs, then for
/// GPU jobs.
std::string forecast_text(std::span<const Forecast> forecasts);
std::string forecast_json(std::span<const Forecast> forecasts);

}  // namespace shunt::planning
