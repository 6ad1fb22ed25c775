#pragma once

#include <cmath>
#include <span>

namespace shunt::sim {

/// A value with its 95% confidence interval, which is unbounded if the data cannot give one.
struct Interval {
  double value = 0;
  double low = 0;
  double high = HUGE_VAL;

  bool bounded() const { return std::isfinite(high); }
  /// Whether a ratio is below 1 beyond doubt. A change that rounds to 0% counts as none, however
  /// sure it is.
  bool surely_lower() const { return high < 1 && value < 0.995; }
  bool surely_higher() const { return low > 1 && value > 1.005; }
};

/// value / reference, where waits under a second count as one, so that 0 against 0 is no change.
double ratio_of(double value, double reference);

/// How many standard errors a 95% interval reaches to each side, for an error that was estimated
/// from `samples` independent values. There are at least two.
double student_t(std::size_t samples);

/// The standard error of a statistic, from its values with each block of the data left out in turn.
double jackknife_error(std::span<const double> without_each_block);

/// The interval of a ratio whose logarithm has this standard error.
Interval ratio_interval(double ratio, double log_error, std::size_t samples);

}  // namespace shunt::sim
