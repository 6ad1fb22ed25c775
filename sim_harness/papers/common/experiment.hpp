#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "sim_harness/display/chart.hpp"
#include "sim_harness/papers/common/claim.hpp"

namespace shunt::reproduce {

/// How much to simulate.
struct Effort {
  bool quick = false;
  std::uint64_t seed = 1;
  std::size_t threads = 1;
  std::optional<std::size_t> runs;  ///< If set, it replaces each experiment's own number.
  /// Called after each run, from any thread, with the fraction of its experiment that is done.
  std::function<void(double)> progress;

  template <typename T>
  T pick(T if_quick, T if_full) const {
    return quick ? if_quick : if_full;
  }
};

/// One simulation. It returns the same number of measures each time, and may run on any thread.
using Run = std::function<std::vector<double>(std::uint64_t seed)>;

/// Each measure's mean and confidence interval over at least two independent runs. Every call uses
/// the same seeds, so experiments are paired. The result does not depend on the number of threads.
std::vector<Estimate> replicate(const Effort& effort, std::size_t runs, const Run& run);

/// The mean with Student's 95% interval, which needs two samples.
Estimate estimate_mean(std::span<const double> samples);

/// With an error bar, if it has an interval.
charts::Point point_at(double x, const Estimate& y);

}  // namespace shunt::reproduce
