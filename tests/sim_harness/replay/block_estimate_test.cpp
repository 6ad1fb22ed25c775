#include "sim_harness/statistics/block_estimate.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "policy_core/support/random.hpp"
#include "sim_harness/replay/metrics/metric.hpp"

namespace shunt::sim {
namespace {

/// Waits in an M/M/1 queue at load 0.8 with a mean service of 100, whose mean is 400.
std::vector<double> queue_waits(Random& random) {
  std::vector<double> waits(10'000);
  for (std::size_t i = 1; i < waits.size(); ++i) {
    const double service = -100 * std::log1p(-random.uniform());
    waits[i] = std::max(0.0, waits[i - 1] + service + 125 * std::log1p(-random.uniform()));
  }
  return waits;
}

TEST(BlockEstimate, CoversTheTrueMeanOfAutocorrelatedWaits) {
  Random random(1);
  int covered = 0;
  int called_equal = 0;
  double width = 0;
  for (int run = 0; run < 100; ++run) {
    const BlockEstimate estimate = BlockEstimate::mean(queue_waits(random));
    const Interval mean = estimate.interval();
    const Interval ratio = estimate.ratio_to(BlockEstimate::mean(queue_waits(random)));
    covered += mean.low < 400 && 400 < mean.high ? 1 : 0;
    called_equal += ratio.low < 1 && 1 < ratio.high ? 1 : 0;
    width += (mean.high - mean.low) / 100;
  }
  EXPECT_GE(covered, 88);
  EXPECT_GE(called_equal, 88);
  EXPECT_LT(width, 250);
}

TEST(BlockEstimate, NoiseThatBothSidesShareCancelsInARatio) {
  Random random(2);
  const std::vector<double> waits = queue_waits(random);
  std::vector<double> shorter = waits;
  for (double& wait : shorter) wait *= 0.9;
  const Interval ratio = BlockEstimate::mean(shorter).ratio_to(BlockEstimate::mean(waits));
  EXPECT_NEAR(ratio.low, 0.9, 1e-9);
  EXPECT_NEAR(ratio.high, 0.9, 1e-9);
}

TEST(BlockEstimate, AGainInOneBlockAloneIsWithinNoise) {
  const std::vector<double> steady(1000, 100);
  std::vector<double> one_bad_week = steady;
  std::fill_n(one_bad_week.begin() + 300, 100, 5000);
  const Interval ratio = BlockEstimate::mean(steady).ratio_to(BlockEstimate::mean(one_bad_week));
  EXPECT_LT(ratio.value, 0.2);
  EXPECT_GT(ratio.high, 1);
}

TEST(BlockEstimate, GivesNoIntervalWhereTheDataCannot) {
  std::vector<double> values(200);
  std::iota(values.begin(), values.end(), 1);
  EXPECT_EQ(BlockEstimate::percentile(values, 0.99).value(), 198);
  EXPECT_TRUE(BlockEstimate::percentile(values, 0.99).interval().bounded());
  EXPECT_FALSE(BlockEstimate::maximum(values).interval().bounded());
  EXPECT_FALSE(BlockEstimate::mean(std::span(values).first(99)).interval().bounded());
}

TEST(BlockEstimate, NoWaitAgainstNoWaitIsNoChange) {
  const BlockEstimate none = BlockEstimate::mean(std::vector<double>(100));
  EXPECT_EQ(format_change_range(none.ratio_to(none)), "0% to 0%");
}

TEST(FormatChange, ReadsNaturallyAtEveryScale) {
  EXPECT_EQ(format_change(0.00001), "-99.9%");
  EXPECT_EQ(format_change(0.75), "-25%");
  EXPECT_EQ(format_change(0.999), "0%");
  EXPECT_EQ(format_change(1.08), "+8%");
  EXPECT_EQ(format_change(4.2), "x4.2");
}

}  // namespace
}  // namespace shunt::sim
