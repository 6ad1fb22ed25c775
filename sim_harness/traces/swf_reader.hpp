#pragma once

#include "sim_harness/traces/line_reader.hpp"
#include "sim_harness/traces/trace.hpp"

namespace shunt::sim {

/// Appends the jobs of a log in the Standard Workload Format. Throws InputError.
void read_swf(LineReader& lines, Trace& trace);

}  // namespace shunt::sim
