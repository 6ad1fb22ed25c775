#include "policy_core/queueing/allocation.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numeric>

#include "policy_core/queueing/future_effect.hpp"

namespace shunt {
namespace {

std::vector<ResponseFunction> mm1_pair(double fast, double slow) {
  return {queue_response({1, fast}), queue_response({1, slow})};
}

double any_fraction() { return *rc::gen::resize(100, rc::gen::inRange(1, 1000)) / 1000.0; }

std::vector<ResponseFunction> any_queues() {
  std::vector<ResponseFunction> queues(*rc::gen::inRange<std::size_t>(1, 7));
  for (ResponseFunction& queue : queues) {
    const double servers = *rc::gen::element(1.0, 2.0, 7.5, 400.0);
    const double service = *rc::gen::element(10.0, 10.0, 11.0, 25.0, 300.0);
    queue = queue_response({servers, service, 4 * any_fraction()});
  }
  return queues;
}

TEST(ErlangC, FollowsTheRecurrence) {
  for (const int servers : {1, 2, 10, 5000}) {
    for (const double load : {0.5, 0.99}) {
      const double offered = load * servers;
      double loss = 1;
      for (int n = 1; n <= servers; ++n) loss = offered * loss / (n + offered * loss);
      EXPECT_NEAR(erlang_c(servers, offered), loss / (1 - load * (1 - loss)), 1e-10);
    }
  }
}

TEST(MinMaxAllocation, FollowsEquation12) {
  const double activation = 1 / 2.0 - 1 / 5.0;
  for (const double rate : {0.0, 0.1, 0.299, 0.301, 0.5, 0.699}) {
    const Allocation found = min_max_allocation(mm1_pair(2, 5), rate);
    EXPECT_NEAR(found.shares[0], rate <= activation ? 1 : 0.5 + activation / (2 * rate), 1e-7);
    EXPECT_EQ(found.activation_rates[0], 0);
    EXPECT_NEAR(found.activation_rates[1], activation, 1e-9);
    EXPECT_FALSE(found.saturated);
  }
}

TEST(MinMaxAllocation, GoesByCapacityFromSaturationOn) {
  for (const double rate : {0.7, 100.0}) {
    const Allocation found = min_max_allocation(mm1_pair(2, 5), rate);
    EXPECT_TRUE(found.saturated);
    EXPECT_DOUBLE_EQ(found.shares[0], 5.0 / 7);
  }
}

TEST(MinMaxAllocation, UsesAMeasuredTable) {
  // At a response of 3 the table carries 0.25 and the queue 1/2 - 1/3.
  const std::vector systems{measured_response({{0, 1}, {0.2, 2}, {0.4, 6}}),
                            queue_response({1, 2})};
  const double rate = 0.25 + 1.0 / 6;
  const Allocation found = min_max_allocation(systems, rate);
  EXPECT_NEAR(found.shares[0] * rate, 0.25, 1e-7);
  EXPECT_NEAR(found.activation_rates[1], 0.2, 1e-8);
  // Past its last point the table takes no more.
  EXPECT_NEAR(min_max_allocation(systems, 0.85).shares[0] * 0.85, 0.4, 1e-6);
}

TEST(MinMaxAllocation, CountsAPartitionsOwnLoad) {
  // Half loaded, a server of rate 1 answers like an idle one of rate 1/2.
  const std::vector systems{with_own_load(queue_response({1, 1}), 0.5), queue_response({1, 2})};
  EXPECT_NEAR(min_max_allocation(systems, 0.6).shares[0], 0.5, 1e-7);
  EXPECT_DOUBLE_EQ(saturation_rate(systems), 1);
}

TEST(TailCost, IsTheProbabilityOfALongResponse) {
  const auto probability = [](const Station& station, double rate, double deadline) {
    return std::exp(-deadline / tail_cost(station, deadline)(rate));
  };
  EXPECT_NEAR(probability({1, 2}, 0.3, 7), std::exp(-0.2 * 7), 1e-12);
  // M/M/2 at load 1/2: a third of the jobs wait, for a time like their service.
  EXPECT_NEAR(probability({2, 1}, 1, 3), std::exp(-3) * (1 + 3.0 / 3), 1e-12);
  EXPECT_NEAR(tail_cost({1, 1}, 1e6)(0.5), 2, 1e-6);
}

RC_GTEST_PROP(MinMaxAllocation, EqualisesTheUsedAndSkipsOnlyTheSlower, ()) {
  const std::vector<ResponseFunction> queues = any_queues();
  const double rate = any_fraction() * saturation_rate(queues);
  const Allocation found = min_max_allocation(queues, rate);
  const double level = worst_cost(queues, found.shares, rate);
  RC_ASSERT(std::abs(std::reduce(found.shares.begin(), found.shares.end()) - 1) < 1e-12);
  RC_ASSERT(std::isfinite(level));
  for (std::size_t i = 0; i < queues.size(); ++i) {
    RC_ASSERT(queues[i](found.shares[i] * rate) > level * (1 - 1e-5));
    RC_ASSERT((found.shares[i] > 0) == (rate > found.activation_rates[i]));
  }
}

RC_GTEST_PROP(MinMeanAllocation, CannotBeImprovedByMovingJobs, ()) {
  const std::vector<ResponseFunction> queues = any_queues();
  const double rate = any_fraction() * saturation_rate(queues);
  const std::vector<double> shares = min_mean_allocation(queues, rate).shares;
  const double least = mean_cost(queues, shares, rate);
  RC_ASSERT(std::isfinite(least));
  for (std::size_t from = 0; from < queues.size(); ++from) {
    for (std::size_t to = 0; to < queues.size(); ++to) {
      std::vector<double> moved = shares;
      moved[from] -= 0.01 * shares[from];
      moved[to] += 0.01 * shares[from];
      RC_ASSERT(mean_cost(queues, moved, rate) > least * (1 - 1e-7));
    }
  }
}

TEST(FutureWeights, AreThePapers) {
  EXPECT_NEAR(future_weights(0.1, 1).service, 1.054, 0.001);
  EXPECT_NEAR(future_weights(0.5, 1).service, 1.448, 0.001);
  EXPECT_NEAR(future_weights(0.9, 1).service, 4.889, 0.001);
  EXPECT_DOUBLE_EQ(future_weights(0.75, 1).backlog, 4);
  EXPECT_EQ(future_weights(0, 1).service, 1);
}

TEST(FutureWeights, OfAHugeJobAreThoseOfTheWholeSeries) {
  const double push = 0.5 * 1234.5;
  double sum = 0;
  for (double left = push; left > 1e-9;) sum += left = left - 1 + std::exp(-left);
  EXPECT_NEAR(future_weights(0.5, 1234.5).service, 1 + 2 * sum / push, 1e-6);
  EXPECT_TRUE(std::isfinite(future_weights(0.5, 1e30).service));
}

}  // namespace
}  // namespace shunt
