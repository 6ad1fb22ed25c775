#pragma once

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/obstacle.hpp"
#include "policy_core/eligibility/submitter.hpp"

namespace shunt {

/// The submitter's answer, or else the account and QOS as the job states them.
Standing standing_of(const JobNeeds& needs, std::size_t position);

/// Whether Slurm would let the job's owner in.
Obstacle judge_access(const PartitionAccess& access, const JobNeeds& needs,
                      const Standing& standing, bool strict);

/// Whether the site wants such a job there. A plain job has no `demand`.
Obstacle judge_rules(const PartitionRules& rules, const JobNeeds& needs, const Standing& standing,
                     const Demand* demand);

}  // namespace shunt
