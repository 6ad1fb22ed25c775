#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "shunt/seconds.hpp"

namespace shunt {

/// Limits the rate of revisions. What is not spent is saved for a minute, or for the time between
/// two polls if that is longer. Half of the savings are kept for rescues.
class Budget {
 public:
  explicit Budget(double per_minute) : per_second_(per_minute / 60) {}

  void set_pace(Seconds between_polls) {
    window_ = std::clamp<Seconds>(between_polls, std::chrono::minutes{1}, std::chrono::minutes{15});
  }

  std::size_t for_rescues(Seconds now) const {
    if (std::isinf(per_second_)) return kNoBound;
    return static_cast<std::size_t>((now - spent_until(now)).count() * per_second_ + kRounding);
  }

  std::size_t for_others(Seconds now) const {
    if (std::isinf(per_second_)) return kNoBound;
    const auto reserve = static_cast<std::size_t>(window_.count() * per_second_ / 2);
    return for_rescues(now) - std::min(for_rescues(now), reserve);
  }

  void spend(std::size_t revisions, Seconds now) {
    if (revisions == 0) return;
    spent_until_ = spent_until(now) + Seconds{static_cast<double>(revisions) / per_second_};
  }

 private:
  static constexpr std::size_t kNoBound = std::size_t{1} << 30U;
  static constexpr double kRounding = 1e-3;

  /// A clock that is set back does not block revisions until it has caught up.
  Seconds spent_until(Seconds now) const { return std::clamp(spent_until_, now - window_, now); }

  double per_second_;
  Seconds window_ = std::chrono::minutes{1};
  Seconds spent_until_ = -kUnlimited;
};

}  // namespace shunt
