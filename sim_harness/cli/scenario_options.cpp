#include "sim_harness/cli/scenario_options.hpp"

#include <fmt/core.h>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"

namespace shunt::cli {

void add_scenario_options(Command& command, ScenarioOptions& options) {
  command.option("TRACE", options.traces, "Job logs; - is standard input").value_name("FILE");
  command.option("--config", options.config, "The shunt.yaml to use").value_name("FILE");
  command.option("--load", options.load, "Scale the gaps between submissions to this load")
      .between(0.0001, 1000)
      .value_name("X");
}

LoadedScenario load_scenario(const ScenarioOptions& options) {
  if (options.traces.empty()) throw UsageError("TRACE is required");
  if (options.config.empty()) throw UsageError("--config is required");
  Config config = value_or_throw(load_config(options.config));
  sim::Scenario scenario =
      sim::prepare_scenario(sim::read_trace(options.traces, options.reading), config, options.load);
  for (const std::string& note : scenario.trace.notes) {
    fmt::print(stderr, "shunt: {}\n", printable(note));
  }
  for (const auto& [reason, rows] : scenario.trace.skipped) {
    fmt::print(stderr, "shunt: skipped {}: {} (first: {})\n", rows.count, reason,
               printable(rows.first));
  }
  return {std::move(config), std::move(scenario)};
}

}  // namespace shunt::cli
