#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// "Dynamic" in the size-interval paper: the partition that would clear its backlog first.
class LeastWork : public Policy {
  Choice choose(const Situation& situation) const override {
    const auto time_to_clear = [&](PartitionIndex p) {
      return situation.loads[p].backlog() / std::max(situation.capacities[p].rate(), 1e-9);
    };
    return one_or_spread(situation, cheapest(situation, time_to_clear), "least work left");
  }
};

}  // namespace

PolicyInfo least_work_policy() {
  return {.name = "least-work",
          .summary = "the partition with the least work left",
          .uses_load = true,
          .make = construct<LeastWork>};
}

}  // namespace shunt
