#include "plugin/translation/job_translation.hpp"

#include <algorithm>
#include <cstdio>

#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

/// Counts the tasks in a specification such as 1-100:2,200%5.
std::uint32_t count_array_tasks(const char* specification) {
  if (specification == nullptr) return 1;
  std::uint32_t tasks = 0;
  for (const std::string_view range : split(specification, ',')) {
    unsigned first = 0;
    unsigned last = 0;
    unsigned step = 1;
    const bool spans =
        std::sscanf(std::string(range).c_str(), "%7u-%7u:%7u", &first, &last, &step) > 1;
    tasks += spans && last > first && step > 0 ? (last - first) / step + 1 : 1;
  }
  return std::max(tasks, 1U);
}

}  // namespace

JobRequest translate_job(const job_desc_msg_t& job, JobNeeds& needs) {
  JobRequest request{.array_tasks = count_array_tasks(job.array_inx), .needs = &needs};
  if (job.min_cpus != NO_VAL) request.cpus = std::max(job.min_cpus, 1U);
  if (job.min_nodes != NO_VAL) needs.min_nodes = job.min_nodes;
  if (job.time_limit == INFINITE) {
    request.time_limit = kUnlimited;
  } else if (job.time_limit != NO_VAL) {
    request.time_limit = std::chrono::minutes{job.time_limit};
  }
  return request;
}

JobNeeds translate_needs(const slurm_job_info_t& job) { return {.min_nodes = job.num_nodes}; }

}  // namespace shunt::plugin
