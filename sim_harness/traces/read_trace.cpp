#include "sim_harness/traces/read_trace.hpp"

#include "sim_harness/traces/swf_reader.hpp"

namespace shunt::sim {

Trace read_trace(const std::vector<std::string>& paths, const ReadOptions& /*options*/) {
  Trace trace;
  for (const std::string& path : paths) {
    trace.name += (trace.name.empty() ? "" : ", ") + input_name(path);
    LineReader lines(open_input(path), input_name(path));
    read_swf(lines, trace);
  }
  return trace;
}

}  // namespace shunt::sim
