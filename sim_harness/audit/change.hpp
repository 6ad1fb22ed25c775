#pragma once

#include <span>
#include <vector>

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

/// The sum and the count that make a mean, such as waits and jobs, or jobs and days.
struct Total {
  double sum = 0;
  double count = 0;

  void add(const Total& more) {
    sum += more.sum;
    count += more.count;
  }
  double mean() const { return sum / count; }
};

/// Jobs in one queue rise and fall together, so a whole block of time counts as one observation.
using Blocks = std::vector<Sides<Total>>;

/// An interval needs this many blocks on each side.
inline constexpr std::size_t kFewestBlocks = 4;

struct Change {
  Sides<double> mean{NAN, NAN};  ///< Not a number for a side with nothing in it.
  sim::Interval ratio{1};
  double log_error = 0;    ///< The standard error of the ratio's logarithm, if that is bounded.
  std::size_t blocks = 0;  ///< The number of blocks on the side that has fewer.

  bool surely(bool lower) const { return lower ? ratio.surely_lower() : ratio.surely_higher(); }
};

/// The noise is judged by how far the ratio of the means moves when each block is left out in turn.
Change change_over(std::span<const Sides<Total>> blocks);

/// As change_over(), but for the geometric mean of the blocks' own means, each taken as `least` or
/// more. One bad week cannot outweigh the rest, so this finds a real change sooner, and a false one
/// more seldom.
Change typical_change_over(std::span<const Sides<Total>> blocks, double least = 1);

/// The `least` for an amount that may be zero in a block: a fiftieth of its mean. Otherwise one
/// second of waiting against a hundred would weigh more than one hour against ten.
double negligible_in(std::span<const Sides<Total>> blocks);

/// The change in one quantity, both over all blocks together and in the typical block.
struct Figure {
  Change overall;
  Change typical;

  /// The typical block must show the change beyond doubt, and the total must not contradict it.
  bool surely(bool lower) const {
    return typical.surely(lower) && (overall.ratio.value < 1) == lower;
  }
  bool surely_higher() const { return surely(false); }
};

Figure figure_over(std::span<const Sides<Total>> blocks);

}  // namespace shunt::audit
