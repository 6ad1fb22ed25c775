#pragma once

#include <algorithm>
#include <cmath>

#include "shunt/seconds.hpp"

namespace shunt {

/// Exponential forgetting. Rather than shrink every old sum, it gives new samples a growing weight.
class Decay {
 public:
  Decay(Seconds half_life, Seconds origin) : half_life_(half_life), origin_(origin) {}

  double weight(Seconds time) const { return std::exp2((time - origin_) / half_life_); }

  /// The weight of a sample at `time`. Before weights grow too large it calls `rescale` with a
  /// factor to apply to every sum.
  template <typename Rescale>
  double weigh(Seconds time, Rescale rescale) {
    if (time - origin_ > kHalfLivesPerRescale * half_life_) {
      rescale(1 / weight(time));
      origin_ = time;
    }
    // A clock that was set back must not silence the samples that follow.
    origin_ = std::min(origin_, time + kHalfLivesPerRescale * half_life_);
    return weight(time);
  }

  Seconds origin() const { return origin_; }

 private:
  static constexpr double kHalfLivesPerRescale = 8;

  Seconds half_life_;
  Seconds origin_;
};

}  // namespace shunt
