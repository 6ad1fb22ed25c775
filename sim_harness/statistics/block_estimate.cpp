#include "sim_harness/statistics/block_estimate.hpp"

#include <algorithm>
#include <numeric>

#include "sim_harness/statistics/ranks.hpp"

namespace shunt::sim {
namespace {

std::vector<std::span<const double>> blocks_of(std::span<const double> values) {
  std::vector<std::span<const double>> blocks;
  if (values.size() < BlockEstimate::kFewestValues) return blocks;
  for (std::size_t left = BlockEstimate::kBlocks; left > 0; --left) {
    blocks.push_back(values.first(values.size() / left));
    values = values.subspan(blocks.back().size());
  }
  return blocks;
}

double sum_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

BlockEstimate BlockEstimate::mean(std::span<const double> values) {
  const double total = sum_of(values);
  BlockEstimate estimate;
  estimate.whole_ = total / static_cast<double>(values.size());
  for (const std::span<const double> block : blocks_of(values)) {
    estimate.without_block_.push_back((total - sum_of(block)) /
                                      static_cast<double>(values.size() - block.size()));
  }
  return estimate;
}

BlockEstimate BlockEstimate::percentile(std::span<const double> values, double fraction) {
  std::vector<double> rest(values.begin(), values.end());
  BlockEstimate estimate;
  estimate.whole_ = sim::percentile(rest, fraction);
  for (const std::span<const double> block : blocks_of(values)) {
    rest.assign(values.data(), block.data());
    rest.insert(rest.end(), block.data() + block.size(), values.data() + values.size());
    estimate.without_block_.push_back(sim::percentile(rest, fraction));
  }
  return estimate;
}

BlockEstimate BlockEstimate::maximum(std::span<const double> values) {
  BlockEstimate estimate;
  estimate.whole_ = std::ranges::max(values);
  return estimate;
}

Interval BlockEstimate::interval() const {
  BlockEstimate one;
  one.without_block_.assign(kBlocks, 1);
  const Interval ratio = ratio_to(one);
  if (!ratio.bounded()) return {whole_};
  return {whole_, whole_ * ratio.low / ratio.value, whole_ * ratio.high / ratio.value};
}

Interval BlockEstimate::ratio_to(const BlockEstimate& reference) const {
  const double ratio = ratio_of(whole_, reference.whole_);
  if (without_block_.empty() || reference.without_block_.empty()) return {ratio};
  std::vector<double> logs(kBlocks);
  for (std::size_t block = 0; block < kBlocks; ++block) {
    logs[block] = std::log(ratio_of(without_block_[block], reference.without_block_[block]));
  }
  return ratio_interval(ratio, jackknife_error(logs), kBlocks);
}

}  // namespace shunt::sim
