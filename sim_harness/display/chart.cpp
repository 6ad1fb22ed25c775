#include "sim_harness/display/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim_harness/display/canvas.hpp"

namespace shunt::charts {
namespace {

void add_extent(std::vector<double>& values, double value, const std::optional<ErrorBar>& error) {
  values.push_back(value);
  if (error) values.insert(values.end(), {error->low, error->high});
}

Scale scale_with_guides(const Axis& axis, std::vector<double> values,
                        const std::vector<Guide>& guides, double from, double to) {
  for (const Guide& guide : guides) values.push_back(guide.value);
  return {axis, values, from, to};
}

void draw_error(Canvas& canvas, double x, const std::optional<ErrorBar>& error, const Scale& y) {
  if (!error || std::isnan(error->low) || std::isnan(error->high)) return;
  canvas.error_bar(x, y(error->low), y(error->high));
}

void draw_y_guides(Canvas& canvas, const std::vector<Guide>& guides, const Scale& y) {
  for (const Guide& guide : guides) {
    if (y.can_show(guide.value)) canvas.y_guide(y(guide.value), guide.label);
  }
}

void draw_series(Canvas& canvas, const Series& series, std::size_t style, const Scale& x,
                 const Scale& y) {
  const Mark mark = series.mark;
  std::string path;
  bool joined = false;
  for (const Point& point : series.points) {
    const bool shown = x.can_show(point.x) && y.can_show(point.y);
    if (joined && mark == Mark::step && x.can_show(point.x)) {
      path += fmt::format("H{:.1f}", x(point.x));
    }
    if (shown) path += fmt::format("{}{:.1f} {:.1f}", joined ? 'L' : 'M', x(point.x), y(point.y));
    joined = shown;
  }
  if (mark != Mark::dots && mark != Mark::histogram) {
    canvas.line(path, style, mark == Mark::dashed_line);
  }
  for (std::size_t i = 0; i < series.points.size(); ++i) {
    const Point& point = series.points[i];
    if (!x.can_show(point.x) || !y.can_show(point.y)) continue;
    if (mark == Mark::histogram && i + 1 < series.points.size() &&
        x.can_show(series.points[i + 1].x)) {
      canvas.bar(x(point.x), x(series.points[i + 1].x), y(0), y(point.y), style,
                 format_value(point.y, y.axis().unit));
    }
    draw_error(canvas, x(point.x), point.error, y);
    if (mark == Mark::dots || mark == Mark::line_and_dots)
      canvas.dot(x(point.x), y(point.y), style);
  }
}

}  // namespace

std::string render(const Chart& chart) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Series& series : chart.series) {
    if (series.mark == Mark::histogram) ys.push_back(0);
    for (const Point& point : series.points) {
      xs.push_back(point.x);
      add_extent(ys, point.y, point.error);
    }
  }
  const Scale x = scale_with_guides(chart.x, xs, chart.x_guides, Canvas::kLeft, Canvas::kRight);
  const Scale y = scale_with_guides(chart.y, ys, chart.y_guides, Canvas::kBottom, Canvas::kTop);
  Canvas canvas(y);
  for (const double tick : x.ticks()) canvas.x_tick(x(tick), format_value(tick, chart.x.unit));
  canvas.x_label(chart.x.label);
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    const Series& series = chart.series[i];
    draw_series(canvas, series, series.style.value_or(i), x, y);
    canvas.legend_entry(series.name, series.mark, series.style.value_or(i));
  }
  for (const Guide& guide : chart.x_guides) {
    if (x.can_show(guide.value)) canvas.x_guide(x(guide.value), guide.label);
  }
  draw_y_guides(canvas, chart.y_guides, y);
  return canvas.figure(chart.title, chart.caption);
}

std::string render(const BarChart& chart) {
  std::vector<double> ys{0};
  for (const BarSeries& series : chart.series) {
    for (const Bar& bar : series.bars) add_extent(ys, bar.value, bar.error);
  }
  const Scale y = scale_with_guides(chart.y, ys, chart.y_guides, Canvas::kBottom, Canvas::kTop);
  Canvas canvas(y);

  constexpr double kLetterWidth = 7.5;
  const double slot = (Canvas::kRight - Canvas::kLeft) /
                      static_cast<double>(std::max<std::size_t>(1, chart.categories.size()));
  const double width = std::min(
      60.0, 0.8 * slot / static_cast<double>(std::max<std::size_t>(1, chart.series.size())));
  const bool slanted = std::ranges::any_of(chart.categories, [&](const std::string& category) {
    return kLetterWidth * static_cast<double>(category.size()) > slot;
  });
  for (std::size_t category = 0; category < chart.categories.size(); ++category) {
    const double centre = Canvas::kLeft + slot * (static_cast<double>(category) + 0.5);
    canvas.x_tick(centre, chart.categories[category], slanted);
    for (std::size_t i = 0; i < chart.series.size(); ++i) {
      const Bar& bar = chart.series[i].bars.at(category);
      if (!y.can_show(bar.value)) continue;
      const double left =
          centre + width * (static_cast<double>(i) - static_cast<double>(chart.series.size()) / 2);
      canvas.bar(left, left + width, y(0), y(bar.value), i, format_value(bar.value, chart.y.unit));
      draw_error(canvas, left + width / 2, bar.error, y);
    }
  }
  canvas.x_label(chart.category_label);
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    canvas.legend_entry(chart.series[i].name, Mark::histogram, i);
  }
  draw_y_guides(canvas, chart.y_guides, y);
  return canvas.figure(chart.title, chart.caption);
}

}  // namespace shunt::charts
