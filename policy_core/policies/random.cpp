#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

class RandomSplitting : public Policy {
  Plan plan(const PlanInput& input) const override {
    return {.shares = equal_shares(input.capacities)};
  }

  Choice choose(const Situation& situation) const override {
    return one_or_spread(situation, draw_by_shares(situation, situation.plan.shares), "at random");
  }
};

}  // namespace

PolicyInfo random_policy() {
  return {.name = "random",
          .summary = "any eligible partition, with equal odds",
          .parameters = {kBorrow},
          .make = construct_either_form<RandomSplitting, AlsoOwns::nothing>};
}

}  // namespace shunt
