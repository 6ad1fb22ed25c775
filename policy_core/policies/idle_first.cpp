#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// "Join idle before busy" (Wang and Morris): knows only whether a partition could start the job.
class IdleFirst : public Policy {
  Choice choose(const Situation& situation) const override {
    for (const PartitionIndex p : situation.capacities.fastest_first().only(situation.eligible)) {
      const PartitionLoad& load = situation.loads[p];
      if (load.waiting_cpus + situation.width <= load.idle_cpus) {
        return one_or_spread(situation, p, "idle CPUs");
      }
    }
    return one_or_spread(situation, take_turn_by_shares(situation, {}), "all busy, next in turn");
  }
};

}  // namespace

PolicyInfo idle_first_policy() {
  return {.name = "idle-first",
          .summary = "the fastest partition that can start the job, else the next in turn",
          .uses_load = true,
          .make = construct<IdleFirst>};
}

}  // namespace shunt
