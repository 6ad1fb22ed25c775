#pragma once

#include <span>

#include "sim_harness/statistics/interval.hpp"

namespace shunt::audit {

/// Anything that is measured both without Shunt and with it.
template <typename T>
struct Sides {
  T without{};
  T with{};

  T& operator[](bool with_shunt) { return with_shunt ? with : without; }
  const T& operator[](bool with_shunt) const { return with_shunt ? with : without; }
};

/// The makings of a mean: waits over jobs, or jobs over days.
struct Total {
  double sum = 0;
  double count = 0;
};

/// An interval needs this many blocks on each side.
inline constexpr std::size_t kFewestBlocks = 4;

struct Change {
  Sides<double> mean;  ///< Not a number for a side with nothing in it.
  sim::Interval ratio;
  double log_error = 0;    ///< The standard error of the ratio's logarithm, if that is bounded.
  std::size_t blocks = 0;  ///< On the side that has fewer.

  bool surely_lower() const { return ratio.surely_lower(); }
  bool surely_higher() const { return ratio.surely_higher(); }
};

/// Jobs in one queue rise and fall together, so the noise is judged from whole blocks of time: by
/// how far the ratio of the means moves when each block is left out in turn (a jackknife).
Change change_over(std::span<const Sides<Total>> blocks);

/// The same for the geometric mean of the blocks' own means, which are positive. One bad week
/// cannot outweigh the rest, so this finds a real change sooner, and a false one more seldom.
Change typical_change_over(std::span<const Sides<Total>> blocks);

}  // namespace shunt::audit
