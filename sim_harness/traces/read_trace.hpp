#pragma once

#include "sim_harness/traces/trace.hpp"

namespace shunt::sim {

struct ReadOptions {};

/// Reads logs into one trace; "-" is standard input. Throws InputError.
Trace read_trace(const std::vector<std::string>& paths, const ReadOptions& options = {});

}  // namespace shunt::sim
