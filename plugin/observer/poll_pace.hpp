#pragma once

#include <algorithm>
#include <optional>

#include "shunt/seconds.hpp"

namespace shunt::plugin {

/// Spaces polls so that they take less than 1% of the controller's time.
class PollPace {
 public:
  void record(Seconds duration) {
    // The shorter of the last two, so that one poll that waited for a lock does not blind us.
    cost_ = std::min(duration, last_.value_or(duration));
    last_ = duration;
  }

  Seconds interval(Seconds configured) const {
    return std::max({configured, kShortest, std::min(kPausePerCost * cost_, kLongestBackOff)});
  }

  /// How long after its start a poll is relied on.
  Seconds lifetime(Seconds configured) const { return 3 * interval(configured) + kGrace; }

 private:
  static constexpr double kPausePerCost = 120;
  static constexpr Seconds kShortest{0.25};
  static constexpr Seconds kLongestBackOff{900};
  static constexpr Seconds kGrace{5};

  Seconds cost_{};
  std::optional<Seconds> last_;
};

}  // namespace shunt::plugin
