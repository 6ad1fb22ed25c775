#include "policy_core/policies/homes.hpp"

#include <cmath>

#include "policy_core/learning/usage_history.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Uniform in (0, 1) and the same for the same keys.
double uniform_for_pair(std::uint64_t user, std::uint64_t partition) {
  return (static_cast<double>(scramble(user, partition) >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace

Homes::Homes(const SettingReader& parameters, const Cluster& cluster) {
  std::vector<std::string_view> names;
  for (const Partition& partition : cluster.partitions) {
    names.emplace_back(partition.name);
    partition_keys_.push_back(user_key(partition.name));
  }
  if (const auto home = parameters.find("home")) common_ = home->choice(names);
  if (const auto homes = parameters.find("homes")) {
    for (const SettingReader& entry : homes->entries()) {
      by_user_[entry.setting().key] = entry.choice(names);
    }
  }
}

PartitionIndex Homes::of(const Situation& situation) const {
  if (!situation.job.asked.empty() && situation.home) return *situation.home;
  const auto entry = by_user_.find(situation.job.user);
  if (entry != by_user_.end() && situation.eligible.contains(entry->second)) return entry->second;
  if (common_ && situation.eligible.contains(*common_)) return *common_;
  // A log without users is not one user's.
  if (situation.job.user.empty()) return draw_by_shares(situation, {});
  // Weighted rendezvous hashing: when a partition goes down, only its own users move.
  const std::uint64_t user = user_key(situation.job.user);
  return cheapest(situation, [&](PartitionIndex p) {
    return -std::log(uniform_for_pair(user, partition_keys_[p])) / situation.capacities[p].rate();
  });
}

std::vector<ParameterInfo> Homes::parameters() {
  return {{"home", "the home partition of all users; by default they are spread by capacity"},
          {"homes", "home partitions by user name"}};
}

}  // namespace shunt
