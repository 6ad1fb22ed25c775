// The policies that plan from the learned workload.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "policy_core/queueing/distribution.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"
#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Limits = std::function<double(Random&)>;

constexpr double kAnHour = 3600;
constexpr std::string_view kUnlikeThree =
    "[{name: a, cpus: 20}, {name: b, cpus: 20, speed: 1.5}, {name: c, cpus: 100, speed: 0.5}]";
constexpr std::string_view kFastAndSlow = "[{name: a, cpus: 1}, {name: b, cpus: 1, speed: 0.5}]";

Limits drawn_from(const Distribution& sizes) {
  return [sizes](Random& random) { return sample(sizes, random); };
}

Limits one_of_hours(const std::vector<double>& hours) {
  return [hours](Random& random) { return kAnHour * hours[random.below(hours.size())]; };
}

/// A Router, and evenly spaced submissions for it to learn from.
struct Site {
  Site(std::string_view policy, std::string_view partitions, std::string_view more = "")
      : router(testing::router_from(
            fmt::format("policy: {}\npartitions: {}\n{}", policy, partitions, more))) {}

  /// Returns the limits.
  std::vector<double> submit(int jobs, double gap, const Limits& limits) {
    std::vector<double> submitted;
    for (int job = 0; job < jobs; ++job) {
      now += Seconds{gap};
      const Seconds limit{submitted.emplace_back(limits(random))};
      const JobReport report{0, JobPhase::gone, true, {.time_limit = limit}, {}, now};
      router.observe({now, {&report, 1}});
    }
    return submitted;
  }

  Decision route(double limit) { return router.route({.time_limit = Seconds{limit}}, now); }

  /// The fraction of 10,000 jobs with this limit that each partition gets.
  std::vector<double> split_of(double limit) {
    std::vector<double> shares(router.cluster().partitions.size());
    for (int job = 0; job < 10'000; ++job) shares[route(limit).partitions[0]] += 1e-4;
    return shares;
  }

  /// The fraction of these jobs' work that each partition can expect.
  std::vector<double> work_shares(const std::vector<double>& limits) const {
    const std::vector<Cutoff> cutoffs = router.plan().cutoffs;
    std::vector<double> work(cutoffs.size() + 1);
    double total = 0;
    for (const double limit : limits) {
      double below = 0;
      for (std::size_t p = 0; p < work.size(); ++p) {
        const double up_to = p < cutoffs.size() ? share_below(cutoffs[p], Seconds{limit}) : 1;
        work[p] += limit * (up_to - std::exchange(below, up_to));
      }
      total += limit;
    }
    for (double& share : work) share /= total;
    return work;
  }

  void take_down(PartitionIndex partition) {
    Cluster cluster = router.cluster();
    cluster.partitions[partition].up = false;
    ASSERT_FALSE(router.update_cluster(cluster));
  }

  Router router;
  Random random{7};
  Seconds now{0};
};

TEST(SitaE, KeepsTheConfiguredCutoffsUntilEnoughIsLearned) {
  Site site("{name: sita-e, cutoffs: [10m, 20m]}", kUnlikeThree);
  site.submit(99, 60, one_of_hours({1, 2, 4}));
  EXPECT_FALSE(site.router.plan().learned);
  EXPECT_EQ(site.route(600).partitions[0], 0U);
  EXPECT_EQ(site.route(601).partitions[0], 1U);
  site.submit(1, 60, one_of_hours({1, 2, 4}));
  EXPECT_TRUE(site.router.plan().learned);
  EXPECT_EQ(site.route(601).partitions[0], 0U);
}

TEST(SitaE, GivesEachPartitionItsShareOfABoundedParetoSample) {
  for (const double alpha : {0.7, 1.0, 1.1, 1.5, 2.0}) {
    Site site("sita-e", kUnlikeThree);
    const auto limits = site.submit(30'000, 0.001, drawn_from(BoundedPareto{300, 1e7, alpha}));
    site.router.observe({site.now + std::chrono::hours{1}});
    EXPECT_THAT(site.work_shares(limits),
                ElementsAre(DoubleNear(0.2, 0.002), DoubleNear(0.3, 0.003), DoubleNear(0.5, 0.005)))
        << "alpha " << alpha;
  }
}

TEST(SitaE, SplitsAPileInProportion) {
  // One-hour jobs hold 1/10 of the work, and nine-hour jobs the rest, across both cutoffs.
  Site site("sita-e", kUnlikeThree);
  bool is_long = false;
  site.submit(4000, 1, [&](Random&) { return (is_long = !is_long) ? 9 * kAnHour : kAnHour; });
  EXPECT_THAT(site.split_of(kAnHour), Pointwise(DoubleNear(1e-9), {1.0, 0.0, 0.0}));
  EXPECT_THAT(site.split_of(9 * kAnHour),
              Pointwise(DoubleNear(0.015), {1 / 9.0, 3 / 9.0, 5 / 9.0}));
}

TEST(SitaE, FollowsAChangeInTheWorkload) {
  Site site("sita-e", kUnlikeThree, "learning: {half_life: 1d}");
  site.submit(3000, 60, drawn_from(Exponential{10 * kAnHour}));
  const Seconds before = site.router.plan().cutoffs[0].size;
  const auto limits = site.submit(20'000, 60, drawn_from(Exponential{kAnHour}));
  EXPECT_NEAR(before / site.router.plan().cutoffs[0].size, 10, 1.5);
  EXPECT_THAT(site.work_shares(limits), Pointwise(DoubleNear(0.03), {0.2, 0.3, 0.5}));
}

TEST(LearnedIntervals, DoNotFlapOnASteadyWorkload) {
  const Limits round_limits = one_of_hours({0.25, 0.25, 0.5, 1, 1, 1, 2, 4, 4, 8, 12, 24});
  const auto moves_in_a_week = [&](const std::string& policy) {
    Site site(policy, "[{name: a, cpus: 100}, {name: b, cpus: 200}]");
    site.submit(20'000, 60, round_limits);
    int moves = 0;
    for (int hour = 0; hour < 7 * 24; ++hour) {
      const Plan before = site.router.plan();
      site.submit(60, 60, round_limits);
      moves += site.router.plan().cutoffs != before.cutoffs ? 1 : 0;
    }
    return moves;
  };
  for (const char* policy : {"sita-e", "sita-opt", "sita-fair"}) {
    EXPECT_LE(moves_in_a_week(policy), 3) << policy;
  }
  EXPECT_GE(moves_in_a_week("{name: sita-e, tolerance: 0}"), 50);
}

TEST(LearnedIntervals, LeaveNothingToAPartitionThatIsDown) {
  for (const char* policy : {"sita-e", "sita-opt", "sita-fair"}) {
    for (PartitionIndex down = 0; down < 3; ++down) {
      Site site(policy, kUnlikeThree);
      const auto limits = site.submit(500, 100, drawn_from(Exponential{kAnHour}));
      site.take_down(down);
      EXPECT_NEAR(site.work_shares(limits)[down], 0, 1e-9) << policy << ' ' << down;
    }
  }
}

TEST(SearchedIntervals, SpareThePartitionOfTheShortJobsAndNameSaturation) {
  for (const char* policy : {"sita-opt", "sita-fair"}) {
    Site site(policy, "[{name: a, cpus: 1}, {name: b, cpus: 1}]");
    const BoundedPareto sizes{10, 1e4, 0.8};
    const auto limits = site.submit(5000, mean_of(sizes), drawn_from(sizes));
    EXPECT_THAT(site.work_shares(limits)[0], DoubleNear(0.3, 0.13)) << policy;
    EXPECT_EQ(site.router.plan().note, "");
    site.submit(5000, mean_of(sizes) / 10, drawn_from(sizes));
    EXPECT_EQ(site.router.plan().note, "saturated");
    EXPECT_THAT(site.work_shares(limits)[0], DoubleNear(0.5, 0.06)) << policy;
  }
}

TEST(MinMax, LearnsTheSharesOfEquation12AndFollowsTheRate) {
  Site site("min-max", kFastAndSlow, "learning: {rate_half_life: 1d}");
  const Limits limits = drawn_from(Exponential{100});
  site.submit(5000, 400, limits);
  EXPECT_THAT(site.split_of(100), Pointwise(DoubleNear(1e-9), {1.0, 0.0}));
  EXPECT_NEAR(site.router.plan().activation_rates[1], 0.005, 0.0003);

  site.submit(20'000, 100, limits);
  EXPECT_THAT(site.split_of(100), Pointwise(DoubleNear(0.015), {0.75, 0.25}));
  EXPECT_EQ(site.route(100).reason, "equal response times");
}

TEST(MinMax, RoutesByCapacityPastSaturationAndSaysSo) {
  Site site("min-max", kFastAndSlow);
  site.submit(1000, 60, [](Random&) { return 100; });
  EXPECT_EQ(site.router.plan().note, "saturated");
  EXPECT_EQ(site.route(100).reason, "saturated: by capacity");
  EXPECT_THAT(site.split_of(100), Pointwise(DoubleNear(0.015), {2 / 3.0, 1 / 3.0}));
  site.router.observe({site.now + std::chrono::days{2}});
  EXPECT_EQ(site.router.plan().note, "");
}

/// The first partition's share of 100-second jobs.
double first_share(std::string_view policy, double gap,
                   std::string_view partitions = kFastAndSlow) {
  Site site(policy, partitions);
  site.submit(5000, gap, [](Random&) { return 100; });
  return site.router.plan().shares[0];
}

TEST(MinMax, FillsManyCpusFurtherThanOneBeforeItUsesSlowOnes) {
  const auto* many = "[{name: a, cpus: 100}, {name: b, cpus: 100, speed: 0.5}]";
  EXPECT_EQ(first_share("min-max", 1 / 0.95, many), 1);
  EXPECT_LT(first_share("min-max", 100 / 0.95), 0.85);
  EXPECT_NEAR(first_share("min-max", 1 / 1.25, many), 0.8, 0.01);
}

TEST(SolvedShares, HeedTheirParameters) {
  EXPECT_NEAR(first_share("{name: min-max, variation: 1}", 100), 0.75, 0.002);
  EXPECT_NEAR(first_share("{name: min-mean, variation: 1}", 100), std::sqrt(0.5), 0.002);
  EXPECT_NEAR(first_share("{name: min-max, variation: 1, headroom: 2}", 200), 0.75, 0.002);
  EXPECT_NEAR(first_share("{name: min-max, variation: 1, own_load: {a: 0.5}}", 200), 0.5, 0.002);
  // An M/M/1 response is exponential, so equal tails are equal means.
  EXPECT_NEAR(first_share("{name: min-max, variation: 1, deadline: 1h}", 100), 0.75, 0.002);
  EXPECT_NEAR(first_share("{name: min-max, response_times: {a: [[0, 1m], [40, 5m]],"
                          " b: [[0, 1m], [10, 5m]]}}",
                          100),
              0.8, 0.002);
}

TEST(SolvedShares, RefuseImpossibleParameters) {
  const auto error_of = [](std::string_view parameters) {
    return testing::config_error(
        fmt::format("policy: {{name: min-max, {}}}\npartitions: {}", parameters, kFastAndSlow));
  };
  EXPECT_THAT(error_of("own_load: {c: 0.5}"), HasSubstr("test.yaml:2:"));
  EXPECT_THAT(error_of("own_load: {a: 1}"), HasSubstr("0.99"));
  EXPECT_THAT(error_of("shares: [0, 0]"), HasSubstr("at least one must be positive"));
  EXPECT_THAT(error_of("response_times: {a: [[0, 5m]]}"), HasSubstr("at least two points"));
  EXPECT_THAT(error_of("response_times: {a: [[0, 5m], [9, 1m]]}"), HasSubstr("must both grow"));
  EXPECT_THAT(error_of("deadline: 1h, response_times: {a: [[0, 1m], [9, 5m]]}"),
              HasSubstr("cannot be used with response_times"));
}

TEST(Shares, AreDealtInEvenlySpacedTurnsOnRequest) {
  const auto turns = [](std::string_view policy) {
    Site site(policy, kUnlikeThree);
    std::string names;
    for (int job = 0; job < 14; ++job) names += "abc"[site.route(60).partitions[0]];
    return names;
  };
  EXPECT_EQ(turns("{name: proportional, shares: [4, 2, 1], deal: round-robin}"), "abacabaabacaba");
  EXPECT_EQ(turns("round-robin"), "abcabcabcabcab");
}

TEST(Shares, GoByCapacityOrEqually) {
  EXPECT_THAT(Site("proportional", kUnlikeThree).split_of(60),
              Pointwise(DoubleNear(0.015), {0.2, 0.3, 0.5}));
  EXPECT_THAT(Site("random", kUnlikeThree).split_of(60), ::testing::Each(DoubleNear(0.333, 0.015)));
}

TEST(FutureCost, MovesAJobThatSoonestCompletionWouldQueue) {
  // The paper's second job: 10 s on the fast server behind 7 s of work, or 20 s on the idle one.
  const auto place = [](std::string_view policy) {
    Site site(policy, kFastAndSlow);
    const std::vector<PartitionLoad> loads{{.running_jobs = 1, .running_work = 7},
                                           {.idle_cpus = 1}};
    testing::assume_loads(site.router, loads, site.now);
    return site.route(10).partitions[0];
  };
  EXPECT_EQ(place("soonest-completion"), 0U);
  EXPECT_EQ(place("future-cost"), 0U);
  // 10 + 7 / (1 - load) passes 20 at load 0.3; a1 x 10 + a2 x 7 passes a1 x 20 near 0.54.
  EXPECT_EQ(place("{name: future-cost-simple, load: 0.29}"), 0U);
  EXPECT_EQ(place("{name: future-cost-simple, load: 0.31}"), 1U);
  EXPECT_EQ(place("{name: future-cost, load: 0.5}"), 0U);
  EXPECT_EQ(place("{name: future-cost, load: 0.6}"), 1U);
}

TEST(QueuePolicies, CountJobsOrWorkPerCpu) {
  const auto place = [](std::string_view policy) {
    Site site(policy, "[{name: a, cpus: 2}, {name: b, cpus: 8}]");
    const std::vector<PartitionLoad> loads{
        {.running_jobs = 2, .waiting_jobs = 2, .waiting_cpus = 2, .waiting_work = 100},
        {.running_jobs = 8, .waiting_jobs = 4, .waiting_cpus = 4, .waiting_work = 800}};
    testing::assume_loads(site.router, loads, site.now);
    return site.route(10).partitions[0];
  };
  EXPECT_EQ(place("shortest-queue"), 1U);
  EXPECT_EQ(place("least-work"), 0U);
}

}  // namespace
}  // namespace shunt
