#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Algorithm 3 of the future-effect paper: what is best for this job, whatever comes after it.
class SoonestCompletion : public Policy {
  Choice choose(const Situation& situation) const override {
    const auto completion = [&](PartitionIndex p) {
      return expected_wait(situation, p) + run_time_on(situation, p);
    };
    return one_or_spread(situation, cheapest(situation, completion), "soonest completion");
  }
};

}  // namespace

PolicyInfo soonest_completion_policy() {
  return {.name = "soonest-completion",
          .summary = "the partition where the job would end first",
          .uses_load = true,
          .make = construct<SoonestCompletion>};
}

}  // namespace shunt
