#include "policy_core/policies/size_intervals.hpp"

#include "policy_core/policies/selection.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {

std::vector<Cutoff> read_cutoffs(const SettingReader& list, const Cluster& cluster) {
  std::vector<Cutoff> cutoffs;
  for (const SettingReader& item :
       list.list(cluster.partitions.size() - 1, "one fewer than the partitions")) {
    const Seconds size = item.duration();
    if (size == kUnlimited) item.fail("must be finite");
    if (!cutoffs.empty() && size <= cutoffs.back().size) item.fail("must be in ascending order");
    cutoffs.push_back({size});
  }
  return cutoffs;
}

Choice choose_by_interval(const Situation& situation) {
  const std::vector<Cutoff>& cutoffs = situation.plan.cutoffs;
  if (cutoffs.size() + 1 != situation.capacities.size()) {
    return {{draw_by_shares(situation, {})}, "by capacity while learning"};
  }
  // One draw serves all cutoffs, since several may split the same pile.
  const double draw = situation.policy_state.random.uniform();
  PartitionIndex interval = 0;
  while (interval < cutoffs.size() && draw >= share_below(cutoffs[interval], situation.size)) {
    ++interval;
  }
  PartitionIndex nearest = 0;
  for (const PartitionIndex p : situation.eligible) {
    nearest = p;
    if (p >= interval) break;
  }
  return {{nearest}, nearest == interval ? "size interval" : "nearest eligible interval"};
}

}  // namespace shunt
