#include <gtest/gtest.h>

#include <cmath>

#include "policy_core/queueing/interval_search.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {
namespace {

constexpr Capacity kOneHost{.cpus = 1, .own_cpus = 1};

Capacities hosts_of_speeds(std::initializer_list<double> speeds) {
  Cluster cluster;
  for (const double speed : speeds) {
    add_partition(cluster, std::to_string(cluster.partitions.size()), 1, speed);
  }
  return Capacities(cluster);
}

TEST(BoundedPareto, MomentsWhereTheGeneralFormulaDividesByZero) {
  const double log_span = std::log(1000.0);
  EXPECT_NEAR(moment({10, 1e4, 1}, 1), 10 * log_span / (1 - 1e-3), 1e-9);
  EXPECT_NEAR(moment({10, 1e4, 2}, 2), 200 * log_span / (1 - 1e-6), 1e-9);
  EXPECT_NEAR(moment({10, 1e4, 1 + 1e-13}, 1), moment({10, 1e4, 1}, 1), 1e-9);
  EXPECT_NEAR(moment({10, 1e4, 1}, -1), (1 + 1e-3) / 20, 1e-12);
}

TEST(BoundedPareto, CutoffsAreGeometricAtAlphaOneAndHarmonicAtTwo) {
  EXPECT_NEAR(size_at_work({1, 1e4, 1}, 0.25), 10, 1e-9);
  EXPECT_NEAR(size_at_work({1, 1e4, 1}, 0.75), 1000, 1e-9);
  EXPECT_NEAR(size_at_work({1, 3, 2}, 0.5), 1.5, 1e-12);
}

TEST(BoundedPareto, Theorem5GivesTheReferenceValues) {
  const struct {
    double alpha, smallest, first_cutoff, last_cutoff, wait, slowdown;
  } rows[] = {{1.1, 332.067, 980.999, 1.06801e8, 10543.8, 2.4665},
              {1.5, 1000.316, 1306.42, 63737.7, 104743.1, 2.9873},
              {1.9, 1421.054, 1648.34, 14323.2, 14398.0, 2.4161}};
  for (const auto& row : rows) {
    const BoundedPareto sizes = bounded_pareto_with_mean(3000, 1e10, row.alpha);
    EXPECT_NEAR(sizes.smallest, row.smallest, 0.001);
    EXPECT_NEAR(size_at_work(sizes, 1.0 / 8) / row.first_cutoff, 1, 1e-5);
    EXPECT_NEAR(size_at_work(sizes, 7.0 / 8) / row.last_cutoff, 1, 1e-5);
    std::vector<QueueMetrics> hosts;
    for (int host = 0; host < 8; ++host) {
      const JobClass jobs = jobs_between(sizes, size_at_work(sizes, host / 8.0),
                                         size_at_work(sizes, (host + 1) / 8.0));
      hosts.push_back(queue_metrics(jobs, kOneHost, 0.8 * 8 / 3000));
      EXPECT_NEAR(hosts.back().utilisation, 0.8, 1e-9);
    }
    EXPECT_NEAR(overall_metrics(hosts).wait.mean, row.wait, 0.1);
    EXPECT_NEAR(overall_metrics(hosts).slowdown.mean, row.slowdown, 1e-4);
  }
}

TEST(QueueMetrics, VariancesOfMM1AndMD1) {
  const QueueMetrics mm1 = queue_metrics(SizeMix::of(Exponential{1}).all(), kOneHost, 0.5);
  EXPECT_NEAR(mm1.wait.mean, 1, 1e-5);
  EXPECT_NEAR(mm1.wait.variance(), 3, 1e-4);
  EXPECT_NEAR(mm1.queue_length.mean, 0.5, 1e-5);
  EXPECT_NEAR(mm1.queue_length.variance(), 1.25, 1e-4);

  const QueueMetrics md1 = queue_metrics(JobClass::alike(1, 1, 2), kOneHost, 0.25);
  EXPECT_DOUBLE_EQ(md1.wait.mean, 1);
  EXPECT_DOUBLE_EQ(md1.wait.variance(), 7.0 / 3);
  EXPECT_DOUBLE_EQ(md1.slowdown.variance(), 7.0 / 12);
}

TEST(QueueMetrics, WideJobsSeeFewerServers) {
  const QueueMetrics narrow = queue_metrics(JobClass::alike(1, 1, 10), {1, 2, 2}, 0.1);
  const QueueMetrics wide = queue_metrics(JobClass::alike(1, 8, 10), {1, 16, 16}, 0.1);
  EXPECT_DOUBLE_EQ(narrow.wait.mean, 5.0 / 3);
  EXPECT_DOUBLE_EQ(wide.wait.mean, narrow.wait.mean);
  EXPECT_EQ(queue_metrics(JobClass::alike(1, 8, 10), {1, 16, 16}, 0.2).wait.mean, kInfinite);
}

TEST(WorkCutoffs, SplitAPileAndGiveItsWorkBack) {
  const std::vector<SizeBin> piles{
      {60, 60, 10, 10, 20}, {600, 600, 5, 5, 60}, {900, 900, 1, 1, 20}};
  const Cutoff cutoff = cutoff_at_work(piles, 0.35);
  EXPECT_EQ(cutoff.size, Seconds{600});
  EXPECT_DOUBLE_EQ(share_below(cutoff, Seconds{600}), 0.25);
  EXPECT_EQ(share_below(cutoff, Seconds{599}), 1);
  EXPECT_EQ(share_below(cutoff, Seconds{601}), 0);
  EXPECT_DOUBLE_EQ(work_below(piles, cutoff), 0.35);
  EXPECT_DOUBLE_EQ(work_below(piles, {Seconds{600}}), 0.8);
}

TEST(IntervalSearch, IsAsGoodAsAFineGrid) {
  const SizeMix sizes = SizeMix::of(BoundedPareto{10, 1e6, 1.1});
  const Capacities hosts = hosts_of_speeds({1, 2, 0.5});
  const IntervalSearch search{sizes, hosts, 0.6 * 3.5 / sizes.all().work};
  for (const IntervalGoal goal : {IntervalGoal::mean_slowdown, IntervalGoal::mean_wait}) {
    double least = kInfinite;
    for (int low = 0; low <= 100; ++low) {
      for (int high = low; high <= 100; ++high) {
        least = std::min(least, search.cost(goal, {0, low / 100.0, high / 100.0, 1}));
      }
    }
    const double found = search.cost(goal, search.best(goal, 1e-7));
    EXPECT_LE(found, least);
    EXPECT_GT(found, 0.99 * least);
    EXPECT_LT(found, 0.9 * search.cost(goal, equal_load_bounds(hosts)));
  }
}

TEST(IntervalSearch, EqualisesSlowdown) {
  const SizeMix sizes = SizeMix::of(BoundedPareto{10, 1e6, 1.1});
  const Capacities hosts = hosts_of_speeds({1, 1, 2, 1});
  const IntervalSearch search{sizes, hosts, 0.7 * 5 / sizes.all().work};
  const auto intervals = search.metrics(search.best(IntervalGoal::equal_slowdown, 1e-7));
  for (const QueueMetrics& interval : intervals) {
    EXPECT_NEAR(interval.slowdown.mean / intervals[0].slowdown.mean, 1, 1e-4);
  }
}

TEST(IntervalSearch, FallsBackOnEqualLoadWhenNoCutIsStable) {
  const SizeMix sizes = SizeMix::of(Exponential{1});
  const Capacities hosts = hosts_of_speeds({3, 1});
  const IntervalSearch search{sizes, hosts, 5};
  EXPECT_EQ(search.best(IntervalGoal::mean_wait, 1e-6), (WorkBounds{0, 0.75, 1}));
}

}  // namespace
}  // namespace shunt
