#pragma once

#include "policy_core/eligibility/node_picker.hpp"
#include "policy_core/eligibility/submitter.hpp"

namespace shunt {

/// One job as it would run in one partition.
struct JobInPartition {
  const Demand& demand;
  const NodeChoice& placement;
  const Standing& standing;
  std::span<const BillingWeight> billing;
};

/// What the limits of QOS and association allow it.
struct Allowance {
  const AccountingLimit* broken = nullptr;  ///< A limit on resources that the job cannot meet.
  Seconds max_time = kUnlimited;            ///< Whole minutes.
  bool full = false;                        ///< Running jobs leave too little of a resource.
  Seconds budget = kUnlimited;  ///< For how long it could run on the minutes that they leave.
};

Allowance allowance_for(const JobInPartition& placed);

/// What it is billed. Slurm takes the sum or, with PriorityFlags=MAX_TRES, about the largest term.
struct Bill {
  double sum = 0;
  double largest = 0;
};

Bill bill_for(const JobInPartition& placed);

}  // namespace shunt
