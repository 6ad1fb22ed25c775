#pragma once

#include <cstdint>
#include <unordered_map>

namespace shunt::sim {

/// A Unix time. `earliest` and `latest` differ only in the hour that repeats when clocks go back.
struct Instant {
  double earliest = 0;
  double latest = 0;
};

/// Turns readings of the wall clock into Unix times, in the zone that TZ or the system names.
class LocalTime {
 public:
  LocalTime();

  /// `reading` is the Unix time that the same date and time would have in UTC.
  Instant instant(double reading);

  /// Whether the readings so far fall on both sides of a change of the clocks.
  bool saw_clock_change() const { return saw_clock_change_; }

 private:
  /// Offsets from UTC in seconds, well before and well after one day.
  struct Offsets {
    double before;
    double after;
  };

  std::unordered_map<std::int64_t, Offsets> days_;
  bool saw_clock_change_ = false;
};

}  // namespace shunt::sim
