#include "sim_harness/logs/generator/swf_writer.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

namespace shunt::sim {
namespace {

/// The shortest text that reads back exactly, without the exponent that SWF tools do not expect.
std::string plain_decimal(double value) {
  std::array<char, 400> text;
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed).ptr};
}

}  // namespace

void write_swf(const Trace& trace, std::string_view note, AtomicFile& file) {
  file.write(fmt::format("; Version: 2.2\n; Note: {}\n; MaxJobs: {}\n; MaxRecords: {}\n", note,
                         trace.jobs.size(), trace.jobs.size()));
  if (trace.machine_cpus) file.write(fmt::format("; MaxProcs: {}\n", *trace.machine_cpus));
  for (const TraceJob& job : trace.jobs) {
    file.write(fmt::format("{0} {1} -1 {2} {3} -1 -1 {3} {4} -1 1 {5} -1 -1 -1 -1 -1 -1\n", job.id,
                           plain_decimal(job.submit), plain_decimal(job.run), job.cpus,
                           plain_decimal(job.limit), job.user));
  }
}

}  // namespace shunt::sim
