#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace shunt::sim {

/// A value with its 95% confidence interval, which is unbounded if the data cannot give one.
struct Interval {
  double value = 0;
  double low = 0;
  double high = HUGE_VAL;

  bool bounded() const { return std::isfinite(high); }
  /// For a ratio. A change that rounds to 0% is none, however sure.
  bool surely_lower() const { return high < 1 && value < 0.995; }
  bool surely_higher() const { return low > 1 && value > 1.005; }
};

/// A statistic of per-job values that are in submit order, with what is needed to judge its noise.
///
/// Neighbouring jobs wait in the same queue, so they are far from independent. The jobs are cut
/// into ten consecutive blocks, and the statistic is recomputed without each in turn (a jackknife).
/// Intervals are formed on a log scale, where values below 1 count as 1.
class BlockEstimate {
 public:
  static constexpr std::size_t kBlocks = 10;
  static constexpr std::size_t kFewestValues = 100;  ///< For a bounded interval.

  /// `values` is never empty.
  static BlockEstimate mean(std::span<const double> values);
  static BlockEstimate percentile(std::span<const double> values, double fraction);
  /// It rests on one job, and so has no interval.
  static BlockEstimate maximum(std::span<const double> values);

  double value() const { return whole_; }
  Interval interval() const;
  /// Both are of the same jobs, so a busy week that they share adds no noise.
  Interval ratio_to(const BlockEstimate& reference) const;

 private:
  double whole_ = 1;
  std::vector<double> without_block_;
};

/// value / reference, where waits under a second count as one, so that 0 against 0 is no change.
double ratio_of(double value, double reference);

}  // namespace shunt::sim
