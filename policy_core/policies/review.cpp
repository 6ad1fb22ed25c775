#include "policy_core/policies/review.hpp"

namespace shunt {

void Policy::revise(Review& review) const {
  const auto spare = [&](PartitionIndex p) {
    return review.loads()[p].idle_cpus - review.loads()[p].waiting_cpus;
  };
  PartitionSet open;
  for (const PartitionIndex p : review.overflows()) {
    if (spare(p) > 0) open.insert(p);
  }
  review.widen(open, "overflowed to a partition with room",
               [&](const Situation& situation, PartitionIndex to) {
                 return !situation.job.asked.empty() && situation.job.cpus <= spare(to);
               });
}

}  // namespace shunt
