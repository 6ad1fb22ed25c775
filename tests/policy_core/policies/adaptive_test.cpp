#include <gmock/gmock.h>

#include "tests/support/driven_router.hpp"

namespace shunt {
namespace {

using namespace std::chrono_literals;
using testing::DrivenRouter;

constexpr std::string_view kThreeSizes =
    "partitions: [{name: c, cpus: 20}, {name: a, cpus: 50}, {name: b, cpus: 30}]\n";
const JobRequest kSmallJob{.cpus = 1, .time_limit = 5min};
const JobRequest kLargeJob{.cpus = 10, .time_limit = 48h};

/// Jobs of 1, 10 and 100 CPU-hours make up 30%, 30% and 40% of the work.
DrivenRouter site_with_history(const std::string& yaml) {
  DrivenRouter site(yaml);
  for (const auto& [count, cpus, limit] : {std::tuple{300, 1U, 1h}, {30, 2U, 5h}, {4, 10U, 10h}}) {
    for (int i = 0; i < count; ++i) site.finish({.cpus = cpus, .time_limit = limit}, limit);
  }
  site.poll();
  return site;
}

void fill_partitions(DrivenRouter& site, Seconds limit) {
  for (PartitionIndex p = 0; p < site.router.cluster().partitions.size(); ++p) {
    const auto cpus = cpus_of(site.router.cluster(), site.router.cluster().partitions[p]);
    site.run({.cpus = cpus, .time_limit = limit}, p);
  }
  site.poll();
}

TEST(Adaptive, CutoffsHoldTheSmallerPartitionsShareOfTheFinishedWork) {
  DrivenRouter site = site_with_history(std::string(kThreeSizes));
  site.wait({.cpus = 10, .time_limit = 100h, .array_tasks = 10'000}, {1});
  site.poll(1h);
  const Plan plan = site.router.plan();
  ASSERT_EQ(plan.cutoffs.size(), 2U);
  // Estimates start at half the limit, and rise to all of it.
  EXPECT_THAT(plan.cutoffs[0].size / 1h, ::testing::DoubleNear(0.75, 0.25));
  EXPECT_THAT(plan.cutoffs[1].size / 1h, ::testing::DoubleNear(7.5, 2.5));
}

TEST(Adaptive, OnABusyClusterLargerJobsGetFewerPartitionsButAlwaysTheLargest) {
  DrivenRouter site = site_with_history(std::string(kThreeSizes));
  fill_partitions(site, 10h);
  std::vector<std::string> lists;
  for (Seconds limit = 1min; limit < 1000h; limit *= 1.2) {
    lists.push_back(site.list({.cpus = 2, .time_limit = limit}));
  }
  lists.erase(std::unique(lists.begin(), lists.end()), lists.end());
  EXPECT_THAT(lists, ::testing::ElementsAre("cab", "ab", "a"));
}

TEST(Adaptive, ALongQueueForTheLargestOpensTheOthers) {
  DrivenRouter site = site_with_history(std::string(kThreeSizes));
  fill_partitions(site, 10h);
  const JobRequest job{.cpus = 8, .time_limit = 20h};
  EXPECT_EQ(site.list(job), "a");
  site.wait({.cpus = 10, .time_limit = 20h, .array_tasks = 200}, {1});
  site.poll();
  EXPECT_EQ(site.list(job), "ab");
}

TEST(Adaptive, ReachMovesTheCutoffs) {
  DrivenRouter site =
      site_with_history(std::string(kThreeSizes) + "policy: {name: adaptive, reach: 100}");
  fill_partitions(site, 10h);
  EXPECT_EQ(site.list({.cpus = 8, .time_limit = 20h}), "ab");
}

TEST(Adaptive, APartitionThatLongJobsClogTakesFewer) {
  const auto list_behind = [](Seconds running) {
    DrivenRouter site = site_with_history(std::string(kThreeSizes));
    fill_partitions(site, running);
    return site.list({.cpus = 8, .time_limit = 20h});
  };
  EXPECT_EQ(list_behind(1h), "ab");
  EXPECT_EQ(list_behind(100h), "a");
}

TEST(Adaptive, ALargeJobBorrowsAPartitionWhereItWouldStartAtOnce) {
  const auto list_beside = [](std::uint32_t busy_cpus) {
    DrivenRouter site = site_with_history(std::string(kThreeSizes));
    site.run({.cpus = 50, .time_limit = 10h}, 1);
    site.run({.cpus = busy_cpus, .time_limit = 20h}, 2);
    site.run({.cpus = 20, .time_limit = 10h}, 0);
    site.poll();
    return site.list({.cpus = 8, .time_limit = 20h});
  };
  EXPECT_EQ(list_beside(22), "ab");
  EXPECT_EQ(list_beside(23), "a");
}

TEST(Adaptive, AFloodLeavesRoomInTheSmallestPartitionLearnedOrNot) {
  DrivenRouter cold(kThreeSizes);
  DrivenRouter warm = site_with_history(std::string(kThreeSizes));
  for (DrivenRouter* site : {&cold, &warm}) {
    for (int i = 0; i < 200; ++i) site->route(kLargeJob);
    EXPECT_GE(site->load(0).idle_cpus, 2);
    EXPECT_EQ(site->load(0).waiting_jobs, 0);
    EXPECT_EQ(site->route(kSmallJob), "cab");
  }
}

TEST(Adaptive, JobsConfinedToSmallPartitionsGetAllOfThemOnceAQueueForms) {
  DrivenRouter site = site_with_history(
      "partitions: [{name: a, cpus: 5000, max_time: 1d}, {name: g, cpus: 40}, {name: h, cpus: "
      "40}]");
  for (int i = 0; i < 40; ++i) site.route(kLargeJob);
  EXPECT_GT(site.load(2).running_jobs, 2);
}

TEST(Adaptive, WithTheLargestDownTheNextTakesEveryJob) {
  DrivenRouter site = site_with_history(std::string(kThreeSizes));
  fill_partitions(site, 10h);
  Cluster cluster = site.router.cluster();
  cluster.partitions[1].up = false;
  ASSERT_FALSE(site.router.update_cluster(cluster));
  EXPECT_EQ(site.list(kLargeJob), "b");
  EXPECT_EQ(site.list(kSmallJob), "cb");
}

TEST(Adaptive, ServesOneAndSixtyFourPartitions) {
  EXPECT_EQ(site_with_history("partitions: [{name: a, cpus: 10}]").list(kLargeJob), "a");
  std::string yaml = "partitions:\n";
  for (int p = 0; p < 64; ++p) yaml += "  - {name: p" + std::to_string(p) + ", cpus: 10}\n";
  DrivenRouter site = site_with_history(yaml);
  fill_partitions(site, 10h);
  const auto listed = [&](const JobRequest& job) { return site.preview(job).partitions.size(); };
  EXPECT_EQ(listed(kSmallJob), 64U);
  EXPECT_THAT(listed(kLargeJob), ::testing::AllOf(::testing::Gt(1U), ::testing::Lt(48U)));
}

}  // namespace
}  // namespace shunt
