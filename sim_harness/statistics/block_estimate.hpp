#pragma once

#include <span>
#include <vector>

#include "sim_harness/statistics/interval.hpp"

namespace shunt::sim {

/// A statistic of per-job values that are in submit order, with what is needed to judge its noise.
///
/// Neighbouring jobs wait in the same queue, so they are far from independent. The jobs are cut
/// into ten consecutive blocks, and the statistic is recomputed without each in turn (a jackknife).
/// Intervals are formed on a log scale, where values below 1 count as 1.
class BlockEstimate {
 public:
  static constexpr std::size_t kBlocks = 10;
  static constexpr std::size_t kFewestValues = 100;  ///< With fewer, the interval is unbounded.

  /// `values` is never empty.
  static BlockEstimate mean(std::span<const double> values);
  static BlockEstimate percentile(std::span<const double> values, double fraction);
  /// A maximum rests on one job, and so has no interval.
  static BlockEstimate maximum(std::span<const double> values);

  double value() const { return whole_; }
  Interval interval() const;
  /// Both estimates must be of the same jobs, so a busy week that they share adds no noise.
  Interval ratio_to(const BlockEstimate& reference) const;

 private:
  double whole_ = 1;
  std::vector<double> without_block_;
};

}  // namespace shunt::sim
