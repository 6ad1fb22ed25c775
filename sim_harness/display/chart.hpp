#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sim_harness/display/axis.hpp"

// Charts as HTML figures with inline SVG, for charts::page(). Values that are not finite are left
// out, and break a line.
namespace shunt::charts {

struct ErrorBar {
  double low;
  double high;
};

struct Point {
  double x = 0;
  double y = 0;
  std::optional<ErrorBar> error;
};

enum class Mark : std::uint8_t {
  line,
  dashed_line,
  line_and_dots,
  dots,
  step,       ///< Each y holds until the next x.
  histogram,  ///< Each y is a bar that reaches to the next x; the last point only ends a bar.
};

struct Series {
  std::string name;  ///< For the legend, which leaves out a series without one.
  std::vector<Point> points;
  Mark mark = Mark::line;
  /// Series of one style share a colour and a shape of dot. By default, the series' position.
  std::optional<std::size_t> style;
};

/// A dashed line across the chart.
struct Guide {
  double value = 0;
  std::string label;
};

struct Chart {
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::vector<Guide> x_guides;
  std::vector<Guide> y_guides;
};

struct Bar {
  double value = 0;
  std::optional<ErrorBar> error;
};

struct BarSeries {
  std::string name;
  std::vector<Bar> bars;  ///< One per category.
};

/// A group of bars for each category. A linear axis includes 0.
struct BarChart {
  std::string title;
  std::string caption;
  std::string category_label;
  std::vector<std::string> categories;
  Axis y;
  std::vector<BarSeries> series;
  std::vector<Guide> y_guides;
};

std::string render(const Chart& chart);
std::string render(const BarChart& chart);

}  // namespace shunt::charts
