#pragma once

#include <algorithm>
#include <cmath>

#include "sim_harness/replay/scheduler.hpp"

namespace shunt::sim {

/// Polls fall on whole intervals from the first submission, before the events of their instant.
/// Those that could have no effect are left out.
class PollClock {
 public:
  PollClock(double origin, double interval) : origin_(origin), interval_(interval) {}

  /// With an interval of 0, a poll comes before every submission, and after every instant at which
  /// jobs wait.
  bool continuous() const { return interval_ == 0; }

  void note_change(double now) {
    changed_at_ = std::min(changed_at_, now);
    latest_change_ = now;
  }
  bool has_changes() const { return changed_at_ != kNever; }
  void polled(double now) {
    last_ = now;
    changed_at_ = kNever;
  }
  void set_quiet_until(double time) {
    quiet_until_ = time < latest_change_ + kLongestInterest ? time : kNever;
  }
  void suspend_until(double time) { not_before_ = time; }

  /// The time of the next poll: the first that would show a change or that the Router asks for.
  /// Otherwise it is the last poll before the next submission, because running jobs have less work
  /// left by then.
  double next(double next_submit) const {
    if (continuous()) return quiet_until_ > last_ ? quiet_until_ : kNever;
    double due = std::min(after(changed_at_), at_or_after(std::max(quiet_until_, origin_)));
    if (const double before = at_or_before(next_submit); before > last_)
      due = std::min(due, before);
    return std::max({due, after(std::max(last_, origin_ - interval_)), at_or_after(not_before_)});
  }

 private:
  /// A tolerance, so that rounding cannot move a time that is a whole number of intervals to the
  /// neighbouring poll.
  static constexpr double kHair = 1e-9;
  /// This long after the last change every nudge has reached its maximum, and the Router would only
  /// plan again for jobs that do not come. The poll before the next submission does that.
  static constexpr double kLongestInterest = 100 * 86400;

  double step(double time) const { return (time - origin_) / interval_; }
  double at_or_before(double time) const {
    return std::min(time, origin_ + std::floor(step(time) + kHair) * interval_);
  }
  double at_or_after(double time) const { return origin_ + std::ceil(step(time)) * interval_; }
  double after(double time) const {
    return origin_ + (std::floor(step(time) + 1e3 * kHair) + 1) * interval_;
  }

  double origin_;
  double interval_;
  double last_ = -kNever;
  double changed_at_ = kNever;
  double latest_change_ = kNever;
  double quiet_until_ = kNever;
  double not_before_ = -kNever;
};

}  // namespace shunt::sim
