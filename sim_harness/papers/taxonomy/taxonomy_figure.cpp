#include "sim_harness/papers/taxonomy/taxonomy_figure.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace shunt::reproduce::sharing {

Figure::Figure(std::string source, const std::string& title, charts::Axis x, charts::Axis y)
    : source_(std::move(source)), chart_{source_ + ": " + title, "", std::move(x), std::move(y)} {}

void Figure::add(double x, const Algorithm& algorithm, const Estimate& value) {
  values_[{x, algorithm.name}] = value;
  auto series = std::ranges::find(chart_.series, algorithm.name, &charts::Series::name);
  if (series == chart_.series.end()) {
    series = chart_.series.insert(series,
                                  {std::string(algorithm.name), {}, charts::Mark::line_and_dots});
  }
  series->points.push_back(point_at(x, value));
}

Estimate Figure::at(double x, const Algorithm& algorithm) const {
  return values_.at({x, algorithm.name});
}

Claim Figure::rises(double x, const Algorithms& order) const {
  std::string statement = fmt::format("at {}, {}", x, order[0].name);
  Estimate smallest_step = at(x, order[1]) / at(x, order[0]);
  for (std::size_t i = 1; i < order.size(); ++i) {
    statement += fmt::format(" < {}", order[i].name);
    smallest_step =
        std::ranges::min(smallest_step, at(x, order[i]) / at(x, order[i - 1]), {}, &Estimate::low);
  }
  return claim(statement).is_above(1, smallest_step);
}

}  // namespace shunt::reproduce::sharing
