#include "sim_harness/cli/scenario_options.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/output/progress_bar.hpp"

namespace shunt::cli {
namespace {

sim::Trace read_with_progress(const ScenarioOptions& options) {
  if (std::ranges::count(options.traces, "-") > 0 && isatty(STDIN_FILENO) != 0) {
    fmt::print(stderr, "shunt: reading the log from the terminal; end it with Ctrl-D\n");
  }
  sim::ProgressBar bar;
  sim::ReadOptions reading = options.reading;
  reading.progress = [&](std::size_t rows, std::optional<double> fraction) {
    bar.update(fmt::format("reading, {} rows", rows), fraction.value_or(-1));
  };
  try {
    return sim::read_trace(options.traces, reading);
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("--columns: {}", error.what()));
  }
}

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

}  // namespace

void add_scenario_options(Command& command, ScenarioOptions& options) {
  command
      .option("TRACE", options.traces,
              "Job logs: sacct, jobcomp, CSV or SWF, compressed or not; - is standard input")
      .value_name("FILE");
  command.option("--config", options.config, "The shunt.yaml to use; default: from an SWF header")
      .value_name("FILE");
  command.option("--load", options.load, "Scale the gaps between submissions to this load")
      .between(0.0001, 1000)
      .value_name("X");
  command
      .option("--columns", options.reading.columns,
              "A table's columns in order (JobID,Submit,...), or some by heading (Submit=queued)")
      .comma_separated()
      .value_name("A,B");
  command
      .option("--delimiter", options.reading.delimiter,
              "Between a table's columns; default: detect")
      .value_name("TEXT");
  command.option("--date-order", options.reading.date_order, "How to read dates like 01/02/2024")
      .one_of({"dmy", "mdy"});
}

LoadedScenario load_scenario(const ScenarioOptions& options) {
  if (options.traces.empty()) throw UsageError("TRACE is required");
  // Before the log, which may take long to read.
  std::optional<Config> config;
  if (!options.config.empty()) config = value_or_throw(load_config(options.config));
  sim::Trace trace = read_with_progress(options);
  if (!config) config = config_from_header(trace);
  sim::Scenario scenario = sim::prepare_scenario(std::move(trace), *config, options.load);
  for (const std::string& note : scenario.trace.notes) {
    fmt::print(stderr, "shunt: {}\n", printable(note));
  }
  for (const auto& [reason, rows] : scenario.trace.skipped) {
    fmt::print(stderr, "shunt: skipped {}: {} (first: {})\n", rows.count, reason,
               printable(rows.first));
  }
  return {std::move(*config), std::move(scenario)};
}

}  // namespace shunt::cli
