#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

class RandomSplitting : public Policy {
  Plan plan(const PlanInput& input) const override {
    return {.shares = equal_shares(input.capacities)};
  }

  Choice choose(const Situation& situation) const override {
    return {{draw_by_shares(situation, situation.plan.shares)}, "at random"};
  }
};

}  // namespace

PolicyInfo random_policy() {
  return {.name = "random",
          .summary = "any eligible partition, with equal odds",
          .make = construct<RandomSplitting>};
}

}  // namespace shunt
