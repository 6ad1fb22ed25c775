#include "policy_core/eligibility/guests.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "policy_core/eligibility/demand.hpp"

namespace shunt {

bool name_matches(const JobRequest& job, const std::vector<std::string>& patterns) {
  const std::string name(job.name);
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    return fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
  });
}

std::string_view reason_to_shun(Preemption preemption, const JobRequest& job) {
  const JobNeeds& needs = needs_of(job);
  if (preemption == Preemption::cancel) return "Slurm would cancel it instead of requeueing it";
  if (needs.interactive) return "an interactive job cannot be requeued";
  if (!needs.requeues) return "this job may not be requeued";
  return job.preempted ? "it has been requeued once already" : "";
}

std::string_view gpu_type_of(const JobNeeds& needs) {
  for (const GresRequest& request : needs.gres) {
    if (request.gres.name == kGpu && !request.gres.type.empty()) return request.gres.type;
  }
  return {};
}

bool is_gpu_slice(std::string_view type) {
  const std::size_t at = type.find("g.");
  return at != std::string_view::npos && at > 0 && type[at - 1] >= '0' && type[at - 1] <= '9';
}

bool limits_gpu_type(const Standing& standing, std::string_view type) {
  constexpr std::string_view kTyped = "gres/gpu:";
  return std::ranges::any_of(standing.limits, [&](std::span<const AccountingLimit> limits) {
    return std::ranges::any_of(limits, [&](const AccountingLimit& limit) {
      const std::string_view resource = limit.resource;
      return resource.starts_with(kTyped) && resource.substr(kTyped.size()) == type;
    });
  });
}

}  // namespace shunt
