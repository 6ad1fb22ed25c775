#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

template <typename Weight>
std::optional<PartitionIndex> draw_by_weight(const Situation& situation, Weight weight) {
  double total = 0;
  for (const PartitionIndex p : situation.eligible) total += weight(p);
  double rest = situation.dealer.random.uniform() * total;
  std::optional<PartitionIndex> drawn;
  for (const PartitionIndex p : situation.eligible) {
    if (weight(p) <= 0) continue;
    drawn = p;
    rest -= weight(p);
    if (rest < 0) break;
  }
  return drawn;
}

}  // namespace

PartitionIndex draw_by_shares(const Situation& situation, std::span<const double> shares) {
  const auto share = [&](PartitionIndex p) { return p < shares.size() ? shares[p] : 0; };
  if (const auto drawn = draw_by_weight(situation, share)) return *drawn;
  const auto rate = [&](PartitionIndex p) { return situation.capacities[p].rate(); };
  return draw_by_weight(situation, rate).value_or(*situation.eligible.begin());
}

}  // namespace shunt
