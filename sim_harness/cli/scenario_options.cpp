#include "sim_harness/cli/scenario_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/cli/log_options.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::cli {
namespace {

Config config_from_header(sim::Trace& trace) {
  if (!trace.machine_cpus) {
    throw InputError(trace.name, 0,
                     "the log does not say how many CPUs the cluster has, as an SWF header's "
                     "MaxProcs would; describe the cluster with `shunt init > shunt.yaml` and add "
                     "--config shunt.yaml");
  }
  Config config;
  add_partition(config.cluster, "all", *trace.machine_cpus);
  trace.notes.push_back(fmt::format(
      "without --config the cluster is one partition of {} CPUs, as in the log's header",
      *trace.machine_cpus));
  return config;
}

/// Each partition's PriorityTier, by position; empty if they are all 1.
std::vector<std::uint16_t> tiers_in_file(const Config& config, const Cluster& machine) {
  std::vector<std::uint16_t> tiers;
  for (const ScheduledPartition& listed : scheduler_model(config).partitions) {
    const auto found = std::ranges::find(machine.partitions, listed.name, &Partition::name);
    if (listed.tier == 1 || found == machine.partitions.end()) continue;
    tiers.resize(kMaxPartitions, 1);
    tiers[found - machine.partitions.begin()] = listed.tier;
  }
  return tiers;
}

void apply_tiers(std::span<const std::string> texts, const Cluster& cluster,
                 std::vector<std::uint16_t>& tiers) {
  constexpr double kHighestTier = 65533;
  std::vector<std::string_view> names(cluster.partitions.size());
  std::ranges::transform(cluster.partitions, names.begin(), &Partition::name);
  if (!texts.empty()) tiers.resize(kMaxPartitions, 1);
  for (const std::string& text : texts) {
    const std::vector<std::string_view> parts = split(text, '=');
    const double tier = parts.size() == 2 ? parse_number(parts[1]).value_or(-1) : -1;
    if (tier < 0 || tier > kHighestTier || tier != std::floor(tier)) {
      throw UsageError("--tiers: expected a partition and its tier, such as fast=2, found " +
                       in_quotes(text));
    }
    check_word("--tiers", "partition", parts[0], names);
    tiers[std::ranges::find(names, parts[0]) - names.begin()] = static_cast<std::uint16_t>(tier);
  }
}

}  // namespace

Option add_scenario_options(Command& command, ScenarioOptions& options) {
  const Option trace =
      command
          .option("LOG", options.traces,
                  "Job logs: sacct, jobcomp, CSV or SWF, compressed or not; - is standard input")
          .value_name("FILE");
  command
      .option("--config", options.config,
              "The shunt.yaml that describes the cluster. Only an SWF log with MaxProcs can do "
              "without one")
      .value_name("FILE");
  command
      .option("--load", options.load,
              "Space the submissions so that jobs need this share of the cluster, such as 0.8")
      .between(0.0001, 1000)
      .value_name("X");
  add_reading_options(command, options.reading);
  return trace;
}

void add_routing_options(Command& command, ScenarioOptions& options) {
  command
      .option("--tiers", options.tiers,
              "Partitions' PriorityTier, where it is not 1: Slurm tries higher tiers first")
      .comma_separated()
      .value_name("NAME=N");
  command.flag("--route-all", options.route_all,
               "Route every job, as if none had named its partition");
}

LoadedScenario load_scenario(const ScenarioOptions& options) {
  if (options.traces.empty()) throw UsageError("LOG is required");
  // The configuration is read first, so that its errors show before a long log is read.
  std::optional<Config> config;
  if (!options.config.empty()) config = value_or_throw(load_config(options.config));
  sim::Trace trace = read_logs(options.traces, options.reading);
  if (!config) config = config_from_header(trace);
  LoadedScenario loaded = scenario_from(std::move(trace), std::move(*config), options);
  print_what_was_assumed(loaded.scenario.trace);
  return loaded;
}

LoadedScenario scenario_from(sim::Trace trace, Config config, const ScenarioOptions& options) {
  sim::Scenario scenario = sim::prepare_scenario(std::move(trace), config, options.load);
  std::string scheduler = options.scheduler;
  if (scheduler.empty()) scheduler = sim::default_discipline(config);
  if (scheduler == sim::kSlurmDiscipline) {
    scenario.tiers = tiers_in_file(config, scenario.machine);
    scenario.inferred = sim::infer_from_log(scenario, config);
  }
  apply_tiers(options.tiers, config.cluster, scenario.tiers);
  scenario.route_all = options.route_all;
  return {std::move(config), std::move(scenario), std::move(scheduler)};
}

}  // namespace shunt::cli
