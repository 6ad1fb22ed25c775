#include "policy_core/policies/policy.hpp"

namespace shunt {
namespace {

/// What Slurm's job_submit/all_partitions does, with the fastest partition first.
class AllPartitions : public Policy {
  Choice choose(const Situation& situation) const override {
    return {situation.capacities.fastest_first().only(situation.eligible), "all eligible"};
  }

  bool lists_all_eligible(const Capacities& /*capacities*/) const override { return true; }
};

}  // namespace

PolicyInfo all_partitions_policy() {
  return {.name = "all-partitions",
          .summary = "every eligible partition, fastest first",
          .make = construct<AllPartitions>};
}

}  // namespace shunt
