#pragma once

#include <functional>

#include "sim_harness/traces/trace.hpp"

namespace shunt::sim {

struct ReadOptions {
  /// A table's column names in order, or NAME=HEADING pairs.
  std::vector<std::string> columns;
  std::string delimiter;   ///< Empty to detect it.
  std::string date_order;  ///< "dmy" or "mdy"; empty to detect it.
  /// Called now and then with the rows read so far and, if known, how much of a file that is.
  std::function<void(std::size_t rows, std::optional<double> fraction)> progress;
};

/// Reads logs of any format in docs/logs.md into one trace; "-" is standard input. Throws
/// InputError, or std::invalid_argument if `columns` makes no sense.
Trace read_trace(const std::vector<std::string>& paths, const ReadOptions& options = {});

/// The same for the bytes of one file in memory; `name` names it in errors.
Trace parse_trace(std::string_view bytes, const std::string& name, const ReadOptions& options = {});

}  // namespace shunt::sim
