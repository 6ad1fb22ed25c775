#pragma once

#include "sim_harness/logs/trace_builder.hpp"

// The log that Slurm writes under JobCompType=jobcomp/filetxt.
namespace shunt::sim {

bool is_jobcomp_row(std::string_view line);

void read_jobcomp(LineReader& lines, TraceBuilder& builder);

}  // namespace shunt::sim
