#pragma once

#include "policy_core/eligibility/placement.hpp"
#include "policy_core/eligibility/submitter.hpp"

namespace shunt {

/// What the limits of QOS and association allow one job in one partition.
struct Allowance {
  const AccountingLimit* broken = nullptr;  ///< A limit on resources that the job cannot meet.
  Seconds max_time = kUnlimited;            ///< Whole minutes.
};

Allowance allowance_for(const Demand& demand, const Placement& placement, const Standing& standing);

}  // namespace shunt
