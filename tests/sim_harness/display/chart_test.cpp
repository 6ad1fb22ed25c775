#include "sim_harness/display/chart.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "policy_core/support/random.hpp"
#include "sim_harness/display/html.hpp"

namespace shunt::charts {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Scale, SpansItsValuesOutToRoundNumbers) {
  const Scale scale({}, std::vector{3.0, 47.0}, 100, 0);
  EXPECT_THAT(scale.ticks(), ElementsAre(0, 10, 20, 30, 40, 50));
  EXPECT_DOUBLE_EQ(scale(10), 80);
}

TEST(Scale, TicksALogAxisOfDurationsInClockUnits) {
  const Scale scale({.unit = Unit::duration, .log = true}, std::vector{0.0, 70.0, 80000.0}, 0, 1);
  EXPECT_THAT(scale.ticks(), ElementsAre(60, 600, 3600, 21600, 86400));
}

TEST(Scale, HasAFewTicksAndCoversItsValuesWhateverTheyAre) {
  Random random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const double low = std::pow(10, 24 * random.uniform() - 12);
    const double high = low * (trial % 7 == 0 ? 1 : 1 + std::pow(10, 18 * random.uniform() - 9));
    const Axis axis{.unit = static_cast<Unit>(trial % 3), .log = trial % 2 == 0};
    const Scale scale(axis, std::vector{low, high}, 0, 1);
    ASSERT_GE(scale.ticks().size(), 2U) << low << " " << high;
    ASSERT_LE(scale.ticks().size(), 8U);
    ASSERT_TRUE(0 <= scale(low) && scale(low) <= scale(high) && scale(high) <= 1);
  }
}

TEST(Chart, LeavesOutWhatItCannotDraw) {
  const std::vector<Point> points{{1, 1}, {2, NAN}, {3, 0}, {4, HUGE_VAL}, {NAN, 1}, {5, 2}};
  Chart chart{.y = {.log = true}, .x_guides = {{HUGE_VAL}}};
  for (const Mark mark : {Mark::line_and_dots, Mark::step, Mark::histogram}) {
    chart.series.push_back({"a", points, mark});
  }
  for (const std::string& html : {render(chart), render(Chart{}), render(BarChart{})}) {
    EXPECT_THAT(html, Not(HasSubstr("nan")));
    EXPECT_THAT(html, Not(HasSubstr("inf")));
  }
}

TEST(Chart, KeepsEveryLabelAsText) {
  const std::string name = "\"><i>\xff";
  const std::string html =
      page(name, render(Chart{name, name, {name}, {name}, {{name}}, {{1, name}}, {{1, name}}}) +
                     render(BarChart{name, name, name, {name}, {name}, {{name, {{1}}}}}) +
                     table({{name}, {name + kAside + name}}));
  EXPECT_THAT(html, Not(HasSubstr("<i>")));
  EXPECT_THAT(html, Not(HasSubstr("\xff")));
  EXPECT_THAT(html, HasSubstr("&#34;&#62;&#60;i&#62;\\xff"));
}

}  // namespace
}  // namespace shunt::charts
