#include <nlohmann/json.hpp>

#include "sim_harness/planning/forecast.hpp"

namespace shunt::planning {
namespace {

/// It writes an infinite or unknown number as null.
using Json = nlohmann::ordered_json;

Json metrics_json(const QueueMetrics& metrics) {
  return {{"mean_wait", metrics.wait.mean},
          {"mean_response", metrics.mean_response},
          {"mean_slowdown", metrics.slowdown.mean},
          {"mean_queue_length", metrics.queue_length.mean},
          {"wait_variance", metrics.wait.variance()},
          {"slowdown_variance", metrics.slowdown.variance()},
          {"queue_length_variance", metrics.queue_length.variance()}};
}

Json outcome_json(const Outcome& outcome) {
  Json json = metrics_json(outcome.overall);
  json["worst_response"] = outcome.worst_response;
  json["worst_slowdown"] = outcome.worst_slowdown;
  return json;
}

Json policy_json(const PolicyForecast& policy, const Forecast& forecast) {
  const Prediction& prediction = policy.prediction;
  Json shares = Json::array();
  Json partitions = Json::array();
  for (std::size_t p = 0; p < prediction.partitions.size(); ++p) {
    const QueueMetrics& metrics = prediction.partitions[p];
    shares.push_back(metrics.share);
    partitions.push_back({{"name", forecast.partitions[p]},
                          {"share", metrics.share},
                          {"utilisation", metrics.utilisation}});
    partitions.back().update(metrics_json(metrics));
  }
  Json rate_errors = Json::array();
  for (const RateError& wrong : policy.rate_errors) {
    rate_errors.push_back({{"error", wrong.error},
                           {"assumed_rate", forecast.arrival_rate * (1 + wrong.error)},
                           {"stable", wrong.outcome.stable()}});
    rate_errors.back().update(outcome_json(wrong.outcome));
  }
  Json json{{"policy", policy.policy},
            {"stable", policy.outcome.stable()},
            {"max_rate", forecast.arrival_rate / policy.outcome.overall.utilisation},
            {"cutoffs", prediction.cutoffs},
            {"shares", std::move(shares)},
            {"activation_rates", prediction.activation_rates},
            {"thresholds", prediction.thresholds}};
  json.update(outcome_json(policy.outcome));
  json["partitions"] = std::move(partitions);
  json["rate_errors"] = std::move(rate_errors);
  json["note"] = prediction.note;
  return json;
}

Json one_forecast_json(const Forecast& forecast) {
  Json results = Json::array();
  for (const PolicyForecast& policy : forecast.policies) {
    results.push_back(policy_json(policy, forecast));
  }
  return {{"counted_in", forecast.resource == Resource::gpus ? "gpus" : "cpus"},
          {"arrival_rate", forecast.arrival_rate},
          {"load", forecast.load()},
          {"stable", forecast.stable()},
          {"max_rate", forecast.max_rate},
          {"mean_run", forecast.jobs.mean_run()},
          {"mean_cpus", forecast.jobs.mean_cpus()},
          {"run_variation", forecast.jobs.variation()},
          {"misfit", forecast.misfit.empty() ? Json() : Json(forecast.misfit)},
          {"results", std::move(results)}};
}

}  // namespace

std::string forecast_json(std::span<const Forecast> forecasts) {
  Json json = one_forecast_json(forecasts.front());
  if (forecasts.size() > 1) json["gpu_jobs"] = one_forecast_json(forecasts.back());
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::planning
