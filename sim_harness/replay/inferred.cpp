#include "sim_harness/replay/inferred.hpp"

#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt::sim {

std::uint32_t Ceiling::amount_of(const Trace& trace, const TraceJob& job) const {
  const JobProfile& profile = trace.profiles[job.profile];
  if (job.user != user || (partition && *partition != profile.partition)) return 0;
  if (counts == Counts::gpus) return gpus_asked(profile.needs);
  return counts == Counts::cpus ? job.cpus : 1;
}

}  // namespace shunt::sim
