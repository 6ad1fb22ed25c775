#include "sim_harness/audit/change.hpp"

#include <algorithm>

namespace shunt::audit {
namespace {

/// `restore` turns a mean back into the unit that is compared.
Change jackknife(std::span<const Sides<Total>> blocks, double (*restore)(double)) {
  Sides<Total> whole;
  Sides<std::size_t> filled;
  for (const Sides<Total>& block : blocks) {
    for (const bool side : {false, true}) {
      whole[side].add(block[side]);
      filled[side] += block[side].count > 0 ? 1 : 0;
    }
  }
  const auto mean_without = [&](const Sides<Total>& block, bool side) {
    return restore((whole[side].sum - block[side].sum) / (whole[side].count - block[side].count));
  };
  Change change{.mean = {mean_without({}, false), mean_without({}, true)},
                .blocks = std::min(filled.without, filled.with)};
  change.ratio.value = sim::ratio_of(change.mean.with, change.mean.without);
  if (change.blocks < kFewestBlocks) return change;

  std::vector<double> logs;
  for (const Sides<Total>& block : blocks) {
    if (block.with.count + block.without.count == 0) continue;
    logs.push_back(std::log(sim::ratio_of(mean_without(block, true), mean_without(block, false))));
  }
  change.log_error = sim::jackknife_error(logs);
  change.ratio = sim::ratio_interval(change.ratio.value, change.log_error, change.blocks);
  return change;
}

}  // namespace

Change change_over(std::span<const Sides<Total>> blocks) {
  return jackknife(blocks, [](double mean) { return mean; });
}

Change typical_change_over(std::span<const Sides<Total>> blocks, double least) {
  Blocks logs(blocks.begin(), blocks.end());
  for (Sides<Total>& block : logs) {
    for (Total* total : {&block.without, &block.with}) {
      *total = total->count > 0 ? Total{std::log(std::max(total->mean(), least)), 1} : Total{};
    }
  }
  return jackknife(logs, [](double mean) { return std::exp(mean); });
}

double negligible_in(std::span<const Sides<Total>> blocks) {
  Total whole;
  for (const auto& [without, with] : blocks) {
    whole.add(without);
    whole.add(with);
  }
  return whole.count > 0 ? std::max(1.0, whole.mean() / 50) : 1;
}

Figure figure_over(std::span<const Sides<Total>> blocks) {
  return {change_over(blocks), typical_change_over(blocks, negligible_in(blocks))};
}

}  // namespace shunt::audit
