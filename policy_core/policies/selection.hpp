#pragma once

#include "policy_core/policies/policy.hpp"

// Ways to weigh and pick one eligible partition that several policies share.
namespace shunt {

/// The eligible partition with the lowest cost; among equals the fastest, then the first.
template <typename Cost>
PartitionIndex cheapest(const Situation& situation, Cost cost) {
  std::optional<std::pair<decltype(cost(0)), PartitionIndex>> best;
  for (const PartitionIndex p : situation.capacities.fastest_first()) {
    if (!situation.eligible.contains(p)) continue;
    const auto price = cost(p);
    if (!best || price < best->first) best = {price, p};
  }
  return best->second;
}

/// An eligible partition at random, in proportion to `shares`; by capacity if none of them has one.
PartitionIndex draw_by_shares(const Situation& situation, std::span<const double> shares);

/// The same by smooth weighted round robin, which spaces each partition's turns evenly.
PartitionIndex take_turn_by_shares(const Situation& situation, std::span<const double> shares);

/// A scheduler takes one list for all the tasks of an array. These are the partitions, of `among`
/// and largest first, that `listed` needs besides to have CPUs for all of them at once.
PartitionSet more_for_array(const Situation& situation, PartitionSet listed, PartitionSet among);

/// The choice of one partition, and after it what an array needs of `among`, or of all eligible.
Choice one_or_spread(const Situation& situation, PartitionIndex chosen, std::string_view reason,
                     std::optional<PartitionSet> among = std::nullopt);

inline constexpr std::string_view kArrayReason = "an array for several partitions";

/// The same share for each partition that is up.
std::vector<double> equal_shares(const Capacities& capacities);

/// Whether the job fits the partition's idle CPUs, with no job ahead of it.
inline bool starts_at_once(const Situation& situation, PartitionIndex partition) {
  const PartitionLoad& load = situation.loads[partition];
  return load.waiting_jobs == 0 && load.idle_cpus >= situation.width;
}

/// Until the job would start there, were jobs taken in order. Exact for a one-CPU partition.
Seconds expected_wait(const Situation& situation, PartitionIndex partition);

inline Seconds run_time_on(const Situation& situation, PartitionIndex partition) {
  return situation.expected_run / situation.capacities[partition].speed;
}

/// The fraction of all capacity that the learned workload needs.
inline double offered_load(const PlanInput& input) {
  return input.workload->arrival_rate * input.workload->mean_work / input.capacities.total_rate();
}

inline constexpr ParameterInfo kHeadroom{
    "headroom", "plan for this multiple of the learned arrival rate", Search::number, 1, 4};

inline double read_headroom(const SettingReader& parameters) {
  const auto headroom = parameters.find(kHeadroom.name);
  return headroom ? headroom->number(1, 100) : 1;
}

/// Plan::note when jobs arrive faster than the partitions can run them.
inline constexpr std::string_view kSaturated = "saturated";

}  // namespace shunt
