#pragma once

#include "policy_core/support/files.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// Writes a generated trace in the Standard Workload Format, with every digit of its times.
/// `note` is one line for the header.
void write_swf(const Trace& trace, std::string_view note, AtomicFile& file);

}  // namespace shunt::sim
