#pragma once

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/obstacle.hpp"
#include "policy_core/eligibility/submitter.hpp"

namespace shunt {

/// The submitter's answer, or else the account and QOS as the job states them.
Standing standing_of(const JobNeeds& needs, std::size_t position, std::string_view given_qos);

/// Accounts and QOS are kept in lower case, but a request or a log may spell them otherwise.
bool lists(const std::vector<std::string>& names, std::string_view name);

/// Whether the list lets in that name, or one of its parents.
bool admits(const AccessList& list, std::string_view name,
            std::span<const std::string> parents = {});

/// Whether Slurm would let the job's owner in.
Obstacle judge_access(const PartitionAccess& access, const JobNeeds& needs,
                      const Standing& standing, bool strict);

}  // namespace shunt
