#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "shunt/seconds.hpp"

namespace shunt::plugin {

/// Spaces readings so that the pause between two is `pause_per_cost` times as long as one takes.
class PollPace {
 public:
  PollPace(bool backs_off, double pause_per_cost)
      : backs_off_(backs_off), pause_per_cost_(pause_per_cost) {}

  /// `records` counts the jobs and nodes that were read.
  void record(Seconds duration, std::size_t records) {
    if (!backs_off_) return;
    // Any time beyond this was spent waiting, which costs the controller nothing.
    duration = std::min(duration, kMostPerRecord * static_cast<double>(records));
    // The shorter of the last two, so that one poll that waited for a lock does not blind us.
    cost_ = std::min(duration, last_.value_or(duration));
    last_ = duration;
  }

  Seconds interval(Seconds configured) const {
    return std::max({configured, kShortest, std::min(pause_per_cost_ * cost_, kLongestBackOff)});
  }

  /// Whether a poll may come before its time, which it then counts. A few may come in a row, but in
  /// the long run they add at most half to the cost of the regular ones.
  bool take_early_poll(Seconds now) {
    // The clock may have been set back.
    const Seconds passed = std::max(now - std::exchange(saved_as_of_, now), Seconds{0});
    saved_polls_ = std::min(saved_polls_ + passed / (2 * interval(Seconds{0})), kEarlyPollsInARow);
    if (saved_polls_ < 1) return false;
    --saved_polls_;
    return true;
  }

  /// How long after its start a poll is relied on.
  Seconds lifetime(Seconds configured) const { return 3 * interval(configured) + kGrace; }

 private:
  static constexpr Seconds kMostPerRecord{100e-6};  ///< Five times what has been measured.
  static constexpr Seconds kShortest{0.25};
  static constexpr Seconds kLongestBackOff{900};
  static constexpr Seconds kGrace{5};
  static constexpr double kEarlyPollsInARow = 3.5;  ///< The half guards against rounding.

  bool backs_off_;
  double pause_per_cost_;
  Seconds cost_{};
  /// Counted in polls and not in time, so that they last when the queue suddenly grows.
  double saved_polls_ = 0;
  Seconds saved_as_of_ = -kUnlimited;
  std::optional<Seconds> last_;
};

}  // namespace shunt::plugin
