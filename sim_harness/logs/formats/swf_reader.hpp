#pragma once

#include <map>

#include "sim_harness/logs/trace_builder.hpp"

// The Standard Workload Format of the Parallel Workloads Archive.
namespace shunt::sim {

/// What the comments above the jobs say.
struct SwfHeader {
  std::optional<double> unix_start_time;
  std::optional<std::uint32_t> cpus;
  std::optional<std::uint32_t> nodes;
  std::map<std::string, std::string, std::less<>> partition_names;  ///< By number.
};

/// Takes what it can use from a line such as "; MaxProcs: 128".
void read_swf_comment(std::string_view line, SwfHeader& header);

/// `line` comes from a LineReader.
bool is_swf_row(std::string_view line);

void read_swf(LineReader& lines, const SwfHeader& header, TraceBuilder& builder);

}  // namespace shunt::sim
