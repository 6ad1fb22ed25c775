#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Loads every partition equally, whatever that does to response times.
class Proportional : public Policy {
  Plan plan(const PlanInput& input) const override { return {.shares = input.capacities.shares()}; }

  Choice choose(const Situation& situation) const override {
    return {{draw_by_shares(situation, situation.plan.shares)}, "share by capacity"};
  }
};

}  // namespace

PolicyInfo proportional_policy() {
  return {.name = "proportional",
          .summary = "shares in proportion to CPUs x speed",
          .make = construct<Proportional>};
}

}  // namespace shunt
