#pragma once

#include "sim_harness/cli/command.hpp"
#include "sim_harness/logs/formats/read_trace.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::cli {

/// The options of every subcommand that reads a log.
struct ScenarioOptions {
  std::vector<std::string> traces;
  std::string config;
  std::optional<double> load;
  sim::ReadOptions reading;
  std::vector<std::string> tiers;
  bool route_all = false;
  std::string scheduler;  ///< Empty for the default.
};

inline constexpr const char* kSchedulerHelp =
    "The order in which waiting jobs start; default: slurm if the file has `priority`, else easy";

/// Adds LOG, --config, --load and the options for reading logs. Returns LOG, so that the caller can
/// make it required.
Option add_scenario_options(Command& command, ScenarioOptions& options);

/// Adds --tiers and --route-all, for the subcommands that replay.
void add_routing_options(Command& command, ScenarioOptions& options);

struct LoadedScenario {
  Config config;
  sim::Scenario scenario;
  std::string scheduler;
};

/// Reads the configuration and the logs, and tells standard error about assumptions and skipped
/// rows.
LoadedScenario load_scenario(const ScenarioOptions& options);

/// Like load_scenario(), for a log and a configuration that are already read. Prints nothing.
LoadedScenario scenario_from(sim::Trace trace, Config config, const ScenarioOptions& options);

}  // namespace shunt::cli
