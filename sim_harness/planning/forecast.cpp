#include "sim_harness/planning/forecast.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "sim_harness/replay/replay.hpp"

namespace shunt::planning {
namespace {

Outcome outcome_of(const Prediction& prediction) {
  Outcome outcome{overall_metrics(prediction.partitions)};
  for (const QueueMetrics& partition : prediction.partitions) {
    if (partition.share == 0) continue;
    // In this order, std::max passes an unknown value on.
    outcome.worst_response = std::max(partition.mean_response, outcome.worst_response);
    outcome.worst_slowdown = std::max(partition.slowdown.mean, outcome.worst_slowdown);
  }
  return outcome;
}

Prediction ask(const PolicyModel& model, const Question& question) {
  constexpr TwoMoments kUnbounded{kInfinite, kInfinite};
  Prediction prediction = model.predict(question);
  for (QueueMetrics& partition : prediction.partitions) {
    if (partition.utilisation >= kFullLoad) {
      partition = {partition.share, partition.utilisation, kInfinite, kUnbounded, kUnbounded,
                   kUnbounded};
    }
    if (!question.sizes.has_mean_slowdown()) partition.slowdown = {kUnknown, kUnknown};
  }
  if (borrows(question.parameters)) {
    prediction.note += prediction.note.empty() ? "" : "; ";
    prediction.note += "without borrowing, which only a replay can show";
  }
  return prediction;
}

PolicyForecast forecast_policy(const PolicyModel& model, const Config& config, const SizeMix& sizes,
                               double arrival_rate) {
  make_policy(config);  // Checks the parameters.
  const Setting mapping{config.policy.name, "", Setting::Kind::mapping, config.policy.parameters,
                        config.policy.line};
  const SettingReader parameters(mapping, config.file);
  const Capacities capacities(config.cluster);
  const auto assuming = [&](double rate) {
    return ask(model, {config, parameters, capacities, sizes, arrival_rate, rate});
  };

  PolicyForecast result{model.policy, assuming(arrival_rate)};
  result.outcome = outcome_of(result.prediction);
  if (!model.uses_rate || !result.outcome.stable()) return result;
  for (const double error : {-0.2, -0.1, 0.1, 0.2}) {
    result.rate_errors.push_back({error, outcome_of(assuming(arrival_rate * (1 + error)))});
  }
  return result;
}

}  // namespace

bool Forecast::stable() const { return load() < kFullLoad; }

std::string misfit_of(const Forecast& forecast, std::optional<double> real_mean_wait) {
  constexpr double kNegligibleWait = 60;
  constexpr double kTimesTooShort = 10;
  constexpr double kNegligiblePartOfARun = 0.001;
  std::vector<double> waits;
  for (const PolicyForecast& policy : forecast.policies) {
    if (policy.outcome.stable()) waits.push_back(policy.outcome.overall.wait.mean);
  }
  std::erase_if(waits, [](double wait) { return !std::isfinite(wait); });
  if (waits.empty()) return {};
  // One policy may do far better or worse than the site does, but not most of them.
  std::ranges::sort(waits);
  const double usual = waits[waits.size() / 2];
  std::string evidence;
  if (real_mean_wait && *real_mean_wait > std::max(kNegligibleWait, kTimesTooShort * usual)) {
    evidence =
        fmt::format("the log's jobs waited {} on average, over ten times what the models predict",
                    format_rough_duration(Seconds{*real_mean_wait}));
  } else if (!real_mean_wait && usual < kNegligiblePartOfARun * forecast.jobs.mean_run()) {
    evidence =
        "they predict next to no wait, since a steady stream of jobs seldom fills so large a "
        "cluster";
  } else {
    return {};
  }
  return "The models do not fit this cluster: " + evidence +
         ". Real waits come from bursts, wide jobs and limits, which only `shunt replay` "
         "simulates.";
}

Forecast forecast(const Config& config, const SizeMix& sizes, double arrival_rate,
                  std::span<const PolicyModel> models) {
  Forecast result{.jobs = sizes.all(),
                  .arrival_rate = arrival_rate,
                  .max_rate = Capacities(config.cluster).total_rate() / sizes.all().mean_work()};
  for (const Partition& partition : config.cluster.partitions) {
    if (!partition.up) result.closed.insert(result.partitions.size());
    result.partitions.push_back(partition.name);
  }
  for (const PolicyModel& model : models) {
    const Config with_it = sim::with_policy(config, std::string(model.policy));
    result.policies.push_back(forecast_policy(model, with_it, sizes, arrival_rate));
  }
  return result;
}

}  // namespace shunt::planning
