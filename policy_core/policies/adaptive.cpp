#include "policy_core/policies/policy.hpp"

namespace shunt {
namespace {

/// What Slurm's job_submit/all_partitions does, with the fastest partition first.
class Adaptive : public Policy {
  Choice choose(const Situation& situation) const override {
    return {situation.capacities.fastest_first().only(situation.eligible), "all eligible"};
  }
};

}  // namespace

PolicyInfo adaptive_policy() {
  return {.name = "adaptive",
          .summary = "every eligible partition, fastest first",
          .make = construct<Adaptive>};
}

}  // namespace shunt
