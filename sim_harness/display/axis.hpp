#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace shunt::charts {

enum class Unit : std::uint8_t {
  number,
  duration,  ///< Values are seconds.
  percent,   ///< Values are fractions.
};

struct Axis {
  std::string label;
  Unit unit = Unit::number;
  /// A log axis leaves out values that are not positive.
  bool log = false;
  /// By default an axis spans its values, out to round numbers. Values beyond a bound are drawn on
  /// it.
  std::optional<double> lowest;
  std::optional<double> highest;
};

/// Three digits, in the unit.
std::string format_value(double value, Unit unit);

/// Maps an axis' values to pixels.
class Scale {
 public:
  /// The lowest value lands on pixel `from` and the highest on `to`.
  Scale(const Axis& axis, std::span<const double> values, double from, double to);

  bool can_show(double value) const;
  double operator()(double value) const;
  const std::vector<double>& ticks() const { return ticks_; }
  const Axis& axis() const { return axis_; }

 private:
  Axis axis_;
  double from_;
  double to_;
  double lowest_;
  double highest_;
  std::vector<double> ticks_;
};

}  // namespace shunt::charts
