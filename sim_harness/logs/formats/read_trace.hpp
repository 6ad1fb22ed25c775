#pragma once

#include "sim_harness/logs/read_options.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// Reads logs of any format in docs/logs.md into one trace; "-" is standard input. Throws
/// InputError, or std::invalid_argument if `columns` makes no sense.
Trace read_trace(const std::vector<std::string>& paths, const ReadOptions& options = {});

/// The same for the bytes of one file in memory; `name` names it in errors.
Trace parse_trace(std::string_view bytes, const std::string& name, const ReadOptions& options = {});

}  // namespace shunt::sim
