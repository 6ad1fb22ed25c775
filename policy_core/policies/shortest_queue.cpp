#include <tuple>

#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Join the shortest queue. A partition with room comes first, and queues count per CPU; on
/// one-CPU partitions that is simply the fewest jobs.
class ShortestQueue : public Policy {
  Choice choose(const Situation& situation) const override {
    const auto length = [&](PartitionIndex p) {
      const PartitionLoad& load = situation.loads[p];
      const double cpus = std::max(1.0, situation.capacities[p].cpus);
      return std::tuple(!starts_at_once(situation, p), load.waiting_jobs / cpus,
                        load.running_jobs / cpus);
    };
    return one_or_spread(situation, cheapest(situation, length), "shortest queue");
  }
};

}  // namespace

PolicyInfo shortest_queue_policy() {
  return {.name = "shortest-queue",
          .summary = "the partition with the fewest jobs per CPU",
          .uses_load = true,
          .make = construct<ShortestQueue>};
}

}  // namespace shunt
