#pragma once

#include "sim_harness/cli/command.hpp"
#include "sim_harness/logs/formats/read_trace.hpp"

// What every subcommand does that reads a log.
namespace shunt::cli {

/// Adds --columns, --delimiter and --date-order.
void add_reading_options(Command& command, sim::ReadOptions& reading);

/// Reads the logs, and shows a progress bar meanwhile.
sim::Trace read_logs(const std::vector<std::string>& paths, sim::ReadOptions reading);

/// Tells standard error about assumptions and skipped rows.
void print_what_was_assumed(const sim::Trace& trace);

}  // namespace shunt::cli
