#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// The eligible partition whose last turn is longest ago, so none loses its turn to a job that it
/// cannot take.
class RoundRobin : public Policy {
  Plan plan(const PlanInput& input) const override {
    return {.shares = equal_shares(input.capacities)};
  }

  Choice choose(const Situation& situation) const override {
    std::vector<double>& jobs_since_turn = situation.policy_state.credit;
    PartitionIndex next = *situation.eligible.begin();
    for (const PartitionIndex p : situation.eligible) {
      if (jobs_since_turn[p] > jobs_since_turn[next]) next = p;
    }
    for (double& jobs : jobs_since_turn) jobs += 1;
    jobs_since_turn[next] = 0;
    return one_or_spread(situation, next, "next in turn");
  }
};

}  // namespace

PolicyInfo round_robin_policy() {
  return {.name = "round-robin",
          .summary = "each eligible partition in turn",
          .parameters = {kBorrow},
          .make = construct_either_form<RoundRobin, AlsoOwns::nothing>};
}

}  // namespace shunt
