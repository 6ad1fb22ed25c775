// Any bytes as a job log: they give jobs that can be replayed, or an InputError.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "policy_core/support/input_error.hpp"
#include "sim_harness/logs/formats/read_trace.hpp"

namespace {

using shunt::sim::ReadOptions;
using shunt::sim::Trace;
using shunt::sim::TraceJob;

bool is_sound(const Trace& trace, const TraceJob& job) {
  return std::isfinite(job.submit + job.run + job.limit) && std::isfinite(job.recorded_wait) &&
         job.run > 0 && job.limit >= 0 && job.cpus > 0 && job.user < trace.users.size() &&
         job.profile < trace.profiles.size() && !trace.job_label(job).empty();
}

void read_and_check(std::string_view bytes, const ReadOptions& options) {
  Trace trace;
  try {
    trace = shunt::sim::parse_trace(bytes, "log", options);
  } catch (const shunt::InputError&) {
    return;
  }
  std::size_t rows = trace.jobs.size();
  for (const auto& [reason, skipped] : trace.skipped) rows += skipped.count;
  if (rows != trace.rows_read) std::abort();
  for (const TraceJob& job : trace.jobs) {
    if (!is_sound(trace, job)) std::abort();
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // The first byte stays part of the log, so that any real file is a good seed.
  const bool headerless = size > 0 && data[0] >= '0' && data[0] <= '4';
  ReadOptions options;
  if (headerless) options.columns = {"JobID", "JobName", "User", "Submit", "Elapsed", "NCPUS"};
  read_and_check(bytes, options);
  return 0;
}
