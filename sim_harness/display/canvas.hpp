#pragma once

#include <string_view>

#include "sim_harness/display/chart.hpp"

namespace shunt::charts {

/// What all kinds of chart draw with. Coordinates are pixels.
class Canvas {
 public:
  static constexpr double kLeft = 66;
  static constexpr double kRight = 460;
  static constexpr double kTop = 12;
  static constexpr double kBottom = 246;

  /// Draws the value axis and its grid.
  explicit Canvas(const Scale& y);

  void x_label(std::string_view label);
  void x_tick(double x, std::string_view label, bool slanted = false);
  void x_guide(double x, std::string_view label);
  void y_guide(double y, std::string_view label);

  /// `path` is SVG path data.
  void line(std::string_view path, std::size_t style, bool dashed);
  void dot(double x, double y, std::size_t style);
  void bar(double left, double right, double from, double to, std::size_t style,
           std::string_view tooltip);
  void error_bar(double x, double from, double to);
  void legend_entry(std::string_view name, Mark mark, std::size_t style);

  std::string figure(std::string_view title, std::string_view caption) const;

 private:
  Canvas() = default;
  void text(double x, double y, std::string_view anchor, std::string_view words, int angle = 0);

  std::string svg_;
  std::string legend_;
  std::size_t x_guides_ = 0;
  bool slanted_ = false;
};

}  // namespace shunt::charts
