#include <fmt/core.h>

#include <cmath>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/planning/forecast.hpp"
#include "sim_harness/planning/logged_demand.hpp"

namespace shunt::cli {
namespace {

using planning::PolicyModel;

struct PlanArguments {
  ScenarioOptions scenario;
  std::string sizes;
  std::optional<double> rate;
  std::vector<std::string> policies;
  bool json = false;
};

std::vector<std::string_view> modelled_policies() {
  std::vector<std::string_view> names;
  for (const PolicyModel& model : planning::policy_models()) names.push_back(model.policy);
  return names;
}

std::vector<PolicyModel> named_models(const std::vector<std::string>& names) {
  const auto table = planning::policy_models();
  std::vector<PolicyModel> models;
  for (const std::string& name : names) {
    const auto row = std::ranges::find(table, name, &PolicyModel::policy);
    if (row != table.end()) {
      models.push_back(*row);
    } else if (find_policy(name) != nullptr) {
      throw UsageError(
          fmt::format("--policy: {} has no queueing model; use `shunt replay`, or one of {}", name,
                      join(modelled_policies(), ", ")));
    } else {
      throw UsageError(fmt::format("--policy: unknown policy {}; {}", in_quotes(name),
                                   spelling_hint(name, modelled_policies())));
    }
  }
  return models;
}

planning::Forecast forecast_with(std::vector<PolicyModel> models, const Config& config,
                                 const SizeMix& sizes, double arrival_rate,
                                 std::optional<double> real_mean_wait = {}) {
  if (models.empty()) {
    std::ranges::copy_if(
        planning::policy_models(), std::back_inserter(models), [&](const PolicyModel& model) {
          return model.policy != "fixed-cutoffs" || model.policy == config.policy.name;
        });
  }
  planning::Forecast forecast = planning::forecast(config, sizes, arrival_rate, models);
  forecast.misfit = misfit_of(forecast, real_mean_wait);
  return forecast;
}

void print_forecasts(const PlanArguments& arguments,
                     const std::vector<planning::Forecast>& forecasts) {
  for (const planning::Forecast& forecast : forecasts) {
    if (!arguments.json || forecast.stable()) continue;
    fmt::print(stderr,
               "shunt: load {:.3g} is unstable, so the queue grows without end; the cluster can "
               "carry {:.6g} {}jobs per second\n",
               forecast.load(), forecast.max_rate,
               forecast.resource == Resource::gpus ? "GPU " : "");
  }
  fmt::print("{}", arguments.json ? planning::forecast_json(forecasts)
                                  : planning::forecast_text(forecasts));
}

void plan_from_log(const PlanArguments& arguments, const std::vector<PolicyModel>& models) {
  const LoadedScenario loaded = load_scenario(arguments.scenario);
  const std::vector<planning::LoggedDemand> demands =
      planning::logged_demand(loaded.scenario, loaded.config);
  if (!arguments.rate && !demands.front().arrival_rate) {
    throw InputError(loaded.scenario.trace.name, 0, "all jobs arrive at once; give --rate");
  }
  std::size_t jobs = 0;
  std::size_t restricted_jobs = 0;
  for (const planning::LoggedDemand& demand : demands) {
    jobs += demand.jobs;
    restricted_jobs += demand.restricted_jobs;
  }
  if (restricted_jobs > 0) {
    fmt::print(stderr,
               "shunt: {} of {} jobs cannot run in every partition, which the models ignore\n",
               restricted_jobs, jobs);
  }
  fmt::print(stderr,
             "shunt: the models assume steady random arrivals and no backfill; `shunt replay` "
             "assumes neither\n");
  std::vector<planning::Forecast> forecasts;
  Config config = loaded.config;
  for (const planning::LoggedDemand& demand : demands) {
    const double share = static_cast<double>(demand.jobs) / static_cast<double>(jobs);
    const double rate = arguments.rate ? *arguments.rate * share : demand.arrival_rate.value_or(0);
    config.cluster = demand.cluster;
    forecasts.push_back(forecast_with(models, config, demand.sizes, rate,
                                      arguments.rate ? std::nullopt : demand.real_mean_wait));
    forecasts.back().resource = demand.resource;
  }
  print_forecasts(arguments, forecasts);
}

void plan_from_distribution(const PlanArguments& arguments,
                            const std::vector<PolicyModel>& models) {
  const auto distribution = parse_distribution(arguments.sizes);
  if (!distribution) {
    throw UsageError(fmt::format("--sizes: expected {}, found {}", kDistributionForms,
                                 in_quotes(arguments.sizes)));
  }
  const SizeMix sizes = SizeMix::of(*distribution);
  if (!std::isnormal(sizes.all().run_squared) || !std::isfinite(sizes.all().inverse_run)) {
    throw UsageError("--sizes: these numbers are too extreme to compute with");
  }
  const std::optional<double>& load = arguments.scenario.load;
  if (!load && !arguments.rate) throw UsageError("--sizes needs --load or --rate");
  if (arguments.scenario.config.empty()) throw UsageError("--config is required");
  const Config config = value_or_throw(load_config(arguments.scenario.config));
  for (const Partition& partition : config.cluster.partitions) {
    if (cpus_of(config.cluster, partition) > 0) continue;
    throw InputError(config.file, 0,
                     fmt::format("partition {} needs 'cpus' for a plan; `shunt init` writes them",
                                 in_quotes(partition.name)));
  }
  const double capacity = Capacities(config.cluster).total_rate();
  if (capacity == 0) throw InputError(config.file, 0, "no partition is up");
  const double rate = load ? *load * capacity / mean_of(*distribution) : *arguments.rate;
  print_forecasts(arguments, {forecast_with(models, config, sizes, rate)});
}

void run_plan(const PlanArguments& arguments) {
  if (arguments.scenario.traces.empty() == arguments.sizes.empty()) {
    throw UsageError("give either a LOG or --sizes");
  }
  if (arguments.scenario.load && arguments.rate)
    throw UsageError("give --load or --rate, not both");
  const auto plan = arguments.sizes.empty() ? plan_from_log : plan_from_distribution;
  plan(arguments, named_models(arguments.policies));
}

}  // namespace

void define_plan(Command& command) {
  const auto arguments = std::make_shared<PlanArguments>();
  add_scenario_options(command, arguments->scenario);
  command.option("--sizes", arguments->sizes, "Run times of one-CPU jobs, in place of a log")
      .value_name("DIST");
  command.option("--rate", arguments->rate, "Jobs per second, in place of --load")
      .between(1e-15, 1e15)
      .value_name("PER_SECOND");
  command.option("--policy", arguments->policies, "Policies to compare; default: all with a model")
      .comma_separated()
      .value_name("A,B");
  command.flag("--json", arguments->json, "Print the results as JSON");
  command.footer(fmt::format("DIST, in seconds at speed 1: {}\nPolicies with a model: {}",
                             kDistributionForms, join(modelled_policies(), ", ")));
  command.on_run([arguments] { run_plan(*arguments); });
}

}  // namespace shunt::cli
