#include "sim_harness/logs/local_time.hpp"

#include <cmath>
#include <ctime>

namespace shunt::sim {
namespace {

constexpr double kSecondsPerDay = 86400;

double utc_offset_at(double unix_time) {
  const auto time = static_cast<std::time_t>(std::floor(unix_time));
  std::tm parts{};
  localtime_r(&time, &parts);
  return static_cast<double>(parts.tm_gmtoff);
}

}  // namespace

LocalTime::LocalTime() { tzset(); }

Instant LocalTime::instant(double reading) {
  const double day = std::floor(reading / kSecondsPerDay);
  auto known = days_.find(static_cast<std::int64_t>(day));
  if (known == days_.end()) {
    const Offsets offsets{utc_offset_at((day - 1) * kSecondsPerDay),
                          utc_offset_at((day + 2) * kSecondsPerDay)};
    saw_clock_change_ = saw_clock_change_ || offsets.before != offsets.after ||
                        (!days_.empty() && days_.begin()->second.before != offsets.before);
    known = days_.emplace(static_cast<std::int64_t>(day), offsets).first;
  }
  const auto [before, after] = known->second;
  if (before == after) return {reading - before, reading - before};
  const bool holds_before = utc_offset_at(reading - before) == before;
  const bool holds_after = utc_offset_at(reading - after) == after;
  if (holds_before && holds_after) return {reading - before, reading - after};
  const double time = reading - (holds_after ? after : before);
  return {time, time};
}

}  // namespace shunt::sim
