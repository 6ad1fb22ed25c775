#pragma once

#include "policy_core/policies/policy.hpp"

// Ways to pick one eligible partition that several policies share.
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

}  // namespace shunt
