#include "sim_harness/display/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "policy_core/support/duration.hpp"

namespace shunt::charts {
namespace {

constexpr double kMostSteps = 6;
constexpr double kMinute = 60;
constexpr double kHour = 3600;
constexpr double kDay = 86400;

double round_step(double at_least) {
  const double decade = std::pow(10, std::floor(std::log10(at_least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= at_least * (1 - 1e-9)) return factor * decade;
  }
  return 10 * decade;
}

double round_duration_step(double at_least) {
  if (at_least < 10) return round_step(at_least);
  for (const double step : {30.0, kMinute, 2 * kMinute, 5 * kMinute, 10 * kMinute, 30 * kMinute,
                            kHour, 2 * kHour, 4 * kHour, 6 * kHour, 12 * kHour, kDay}) {
    if (step >= at_least) return step;
  }
  return kDay * round_step(at_least / kDay);
}

std::vector<double> linear_ticks(double lowest, double highest, Unit unit) {
  const double least = (highest - lowest) / kMostSteps;
  const double step = unit == Unit::duration ? round_duration_step(least) : round_step(least);
  const double first = std::floor(lowest / step + 1e-9);
  const auto steps = static_cast<int>(std::ceil(highest / step - 1e-9) - first);
  std::vector<double> ticks;
  for (int i = 0; i <= steps; ++i) ticks.push_back((first + i) * step);
  return ticks;
}

/// Round values from below `lowest` to above `highest`: several to a decade if `fine`.
std::vector<double> log_ladder(double lowest, double highest, Unit unit, bool fine) {
  std::vector<double> ladder;
  const auto add_decades = [&](double from, double to) {
    for (int i = 0; from * std::pow(10, i) < to; ++i) {
      const double decade = from * std::pow(10, i);
      ladder.push_back(decade);
      if (fine) ladder.insert(ladder.end(), {2 * decade, 5 * decade});
    }
  };
  const double bottom = std::pow(10, std::floor(std::log10(lowest)));
  if (unit != Unit::duration) {
    add_decades(bottom, highest * 10);
    return ladder;
  }
  add_decades(bottom, 10);
  ladder.insert(ladder.end(), {10, kMinute, 10 * kMinute, kHour, 6 * kHour});
  if (fine) ladder.insert(ladder.end(), {30, 3 * kMinute, 30 * kMinute, 3 * kHour, 12 * kHour});
  add_decades(kDay, std::max(kDay, highest) * 10);
  std::ranges::sort(ladder);
  return ladder;
}

std::vector<double> log_ticks(double lowest, double highest, Unit unit) {
  if (highest < 2 * lowest) {
    std::vector<double> ticks = linear_ticks(lowest, highest, unit);
    if (ticks.front() > 0) return ticks;
  }
  std::vector<double> ticks = log_ladder(lowest, highest, unit, highest < 50 * lowest);
  while (ticks.size() > 2 && ticks[ticks.size() - 2] >= highest) ticks.pop_back();
  while (ticks.size() > 2 && ticks[1] <= lowest) ticks.erase(ticks.begin());
  return ticks;
}

}  // namespace

std::string format_value(double value, Unit unit) {
  if (value < 0) return "-" + format_value(-value, unit);
  if (unit == Unit::percent) return format_value(100 * value, Unit::number) + "%";
  if (value == 0) return "0";
  if (unit == Unit::duration) return format_rough_duration(Seconds{value});
  constexpr std::array kSuffixes{"", "k", "M", "G"};
  double scaled = value;
  for (const char* suffix : kSuffixes) {
    if (scaled < 999.5) return fmt::format("{:.3g}{}", scaled, suffix);
    scaled /= 1000;
  }
  return fmt::format("{:.3g}", value);
}

Scale::Scale(const Axis& axis, std::span<const double> values, double from, double to)
    : axis_(axis), from_(from), to_(to), lowest_(HUGE_VAL), highest_(-HUGE_VAL) {
  for (const double value : values) {
    if (!can_show(value)) continue;
    lowest_ = std::min(lowest_, value);
    highest_ = std::max(highest_, value);
  }
  if (lowest_ > highest_) lowest_ = highest_ = axis.log ? 1 : 0;
  lowest_ = axis.lowest.value_or(lowest_);
  highest_ = axis.highest.value_or(highest_);
  const bool flat = highest_ - lowest_ <= std::abs(lowest_) * 1e-6;
  if (flat) highest_ = lowest_ + (lowest_ == 0 ? 1 : 3 * std::abs(lowest_));

  const auto round = (axis.log ? log_ticks : linear_ticks)(lowest_, highest_, axis.unit);
  if (!axis.lowest) lowest_ = std::min(lowest_, round.front());
  if (!axis.highest || flat) highest_ = std::max(highest_, round.back());
  const double slack = axis.log ? 0 : (highest_ - lowest_) * 1e-9;
  const std::size_t stride = (round.size() + 7) / 8;
  for (std::size_t i = 0; i < round.size(); i += stride) {
    if (round[i] >= lowest_ - slack && round[i] <= highest_ + slack) ticks_.push_back(round[i]);
  }
}

bool Scale::can_show(double value) const {
  return std::isfinite(value) && (!axis_.log || value > 0);
}

double Scale::operator()(double value) const {
  const double inside = std::clamp(value, lowest_, highest_);
  const double along = axis_.log ? std::log(inside / lowest_) / std::log(highest_ / lowest_)
                                 : (inside - lowest_) / (highest_ - lowest_);
  return from_ + along * (to_ - from_);
}

}  // namespace shunt::charts
