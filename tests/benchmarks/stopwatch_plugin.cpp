// A job-submit plugin that times the plugins between its two mentions, as in
// JobSubmitPlugins=stopwatch,shunt,stopwatch. It appends nanoseconds to a file named stopwatch in
// StateSaveLocation, a line for each job.

#include <slurm/slurm.h>

#include <chrono>
#include <fstream>
#include <optional>
#include <string>

#pragma GCC visibility push(default)
extern "C" {

extern slurm_conf_t slurm_conf;

extern const char plugin_name[] = "Stopwatch";
extern const char plugin_type[] = "job_submit/stopwatch";
extern const std::uint32_t plugin_version = SLURM_VERSION_NUMBER;

int job_submit(job_desc_msg_t* /*job*/, std::uint32_t /*submitter*/, char** /*message*/) {
  using Clock = std::chrono::steady_clock;
  // The benchmark submits one job at a time.
  static std::optional<Clock::time_point> start;
  const Clock::time_point now = Clock::now();
  if (!start) {
    start = Clock::now();
    return SLURM_SUCCESS;
  }
  std::ofstream(std::string(slurm_conf.state_save_location) + "/stopwatch", std::ios::app)
      << std::chrono::nanoseconds(now - *start).count() << '\n';
  start.reset();
  return SLURM_SUCCESS;
}

int job_modify() { return SLURM_SUCCESS; }

}  // extern "C"
#pragma GCC visibility pop
