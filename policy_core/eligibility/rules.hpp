#pragma once

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/judgement.hpp"

namespace shunt {

/// What the site's rules look at.
struct RuleSubject {
  const JobRequest& job;
  const Demand& demand;
  const Standing& standing;
  Seconds limit;  ///< Before any stretch.
  bool strict;
};

/// Whether the site wants such a job there. Fills in only the obstacle and its detail.
Judgement judge_rules(const PartitionRules& rules, const RuleSubject& subject);

}  // namespace shunt
