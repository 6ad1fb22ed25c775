#include "sim_harness/audit/change.hpp"

#include <algorithm>
#include <vector>

namespace shunt::audit {
namespace {

/// `restore` turns a mean back into the unit that is compared.
Change jackknife(std::span<const Sides<Total>> blocks, double (*restore)(double)) {
  Sides<Total> whole;
  Sides<std::size_t> filled;
  for (const Sides<Total>& block : blocks) {
    for (const bool side : {false, true}) {
      whole[side].sum += block[side].sum;
      whole[side].count += block[side].count;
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

  std::vector<double> logs(blocks.size());
  std::ranges::transform(blocks, logs.begin(), [&](const Sides<Total>& block) {
    return std::log(sim::ratio_of(mean_without(block, true), mean_without(block, false)));
  });
  change.log_error = sim::jackknife_error(logs);
  change.ratio = sim::ratio_interval(change.ratio.value, change.log_error, change.blocks);
  return change;
}

}  // namespace

Change change_over(std::span<const Sides<Total>> blocks) {
  return jackknife(blocks, [](double mean) { return mean; });
}

Change typical_change_over(std::span<const Sides<Total>> blocks) {
  std::vector<Sides<Total>> logs(blocks.begin(), blocks.end());
  for (Sides<Total>& block : logs) {
    for (Total* total : {&block.without, &block.with}) {
      if (total->count > 0) *total = {std::log(total->sum / total->count), 1};
    }
  }
  return jackknife(logs, [](double mean) { return std::exp(mean); });
}

}  // namespace shunt::audit
