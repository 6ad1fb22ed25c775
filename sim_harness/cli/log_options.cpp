#include "sim_harness/cli/log_options.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "policy_core/support/text.hpp"
#include "sim_harness/display/progress_bar.hpp"

namespace shunt::cli {

void add_reading_options(Command& command, sim::ReadOptions& reading) {
  command
      .option("--columns", reading.columns,
              "Name all of a log's columns in order (JobID,Submit,...), or say which heading holds "
              "a field (Submit=queued)")
      .comma_separated()
      .value_name("A,B");
  command
      .option("--delimiter", reading.delimiter,
              "The text between a log's columns; default: detect it")
      .value_name("TEXT");
  command.option("--date-order", reading.date_order, "How to read dates like 01/02/2024")
      .one_of({"dmy", "mdy"});
}

sim::Trace read_logs(const std::vector<std::string>& paths, sim::ReadOptions reading) {
  if (std::ranges::count(paths, "-") > 0 && isatty(STDIN_FILENO) != 0) {
    fmt::print(stderr, "shunt: reading the log from the terminal; end it with Ctrl-D\n");
  }
  sim::ProgressBar bar;
  reading.progress = [&](std::size_t rows, std::optional<double> fraction) {
    bar.update(fmt::format("reading, {} rows", rows), fraction.value_or(-1));
  };
  try {
    return sim::read_trace(paths, reading);
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("--columns: {}", error.what()));
  }
}

void print_what_was_assumed(const sim::Trace& trace) {
  for (const std::string& note : trace.notes) {
    fmt::print(stderr, "shunt: {}\n", printable(note));
  }
  for (const auto& [reason, rows] : trace.skipped) {
    fmt::print(stderr, "shunt: skipped {} row{}: {} (first: {})\n", rows.count,
               rows.count == 1 ? "" : "s", reason, printable(rows.first));
  }
}

}  // namespace shunt::cli
