#pragma once

#include "sim_harness/logs/trace_builder.hpp"

namespace shunt::sim {

/// Whether text that starts like this is a JSON object or a list of them.
bool starts_json(std::string_view text);

/// Reads `sacct --json`, or the jobs taken out of it, without holding more than one job at a time.
/// Several documents may follow each other.
void read_sacct_json(LineReader& lines, TraceBuilder& builder);

}  // namespace shunt::sim
