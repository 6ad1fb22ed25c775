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
DrivenRouter site_with_history(std::string_view yaml, std::string_view parameters = "") {
  DrivenRouter site(std::string(yaml) + "\npolicy: {name: adaptive, " + std::string(parameters) +
                    "}");
  for (const auto& [count, cpus, limit] : {std::tuple{300, 1U, 1h}, {30, 2U, 5h}, {4, 10U, 10h}}) {
    for (int i = 0; i < count; ++i) site.finish({.cpus = cpus, .time_limit = limit}, limit);
  }
  site.poll();
  return site;
}

/// Returns the id of the job in each partition.
std::vector<std::uint64_t> fill_partitions(DrivenRouter& site) {
  const Cluster& cluster = site.router.cluster();
  std::vector<std::uint64_t> ids;
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    ids.push_back(site.run({.cpus = cpus_of(cluster, cluster.partitions[p]), .time_limit = 1h}, p));
  }
  site.poll();
  return ids;
}

DrivenRouter full_site(std::string_view yaml, std::string_view parameters = "") {
  DrivenRouter site = site_with_history(yaml, parameters);
  fill_partitions(site);
  return site;
}

TEST(Adaptive, CutoffsAreHalfOfThoseThatWouldBalanceTheWork) {
  const Plan plan = site_with_history(kThreeSizes).router.plan();
  ASSERT_EQ(plan.cutoffs.size(), 2U);
  // Estimates start at half the limit, and rise to all of it.
  EXPECT_THAT(2 * plan.cutoffs[0].size / 1h, ::testing::DoubleNear(0.75, 0.25));
  EXPECT_THAT(2 * plan.cutoffs[1].size / 1h, ::testing::DoubleNear(7.5, 2.5));
}

TEST(Adaptive, OnABusyClusterLargerJobsGetFewerPartitionsButAlwaysTheLargest) {
  const DrivenRouter site = full_site(kThreeSizes);
  std::vector<std::string> lists;
  for (Seconds limit = 1min; limit < 1000h; limit *= 1.2) {
    lists.push_back(site.list({.cpus = 2, .time_limit = limit}));
  }
  lists.erase(std::unique(lists.begin(), lists.end()), lists.end());
  EXPECT_THAT(lists, ::testing::ElementsAre("cab", "ab", "a"));
}

TEST(Adaptive, UntilItHasLearnedItListsEverything) {
  DrivenRouter site(kThreeSizes);
  fill_partitions(site);
  EXPECT_EQ(site.list(kLargeJob), "cab");
}

TEST(Adaptive, TheDefaultPartitionTakesEveryJobAndTheNextSmallestIsKeptInstead) {
  const DrivenRouter site = full_site(
      "partitions: [{name: c, cpus: 20, default: true}, {name: a, cpus: 50}, {name: b, cpus: 30}]");
  EXPECT_EQ(site.router.plan().cutoffs.size(), 1U);
  EXPECT_EQ(site.list(kLargeJob), "ca");
  EXPECT_EQ(site.list(kSmallJob), "cab");
}

TEST(Adaptive, PartitionsThatShareCpusAreKeptOrOpenedTogether) {
  const DrivenRouter site = full_site(
      "node_groups: [{name: x, cpus: 60}, {name: y, cpus: 10}, {name: z, cpus: 30}]\n"
      "partitions: [{name: a, node_groups: [x]}, {name: b, node_groups: [x, y]},\n"
      "  {name: c, node_groups: [y]}, {name: d, node_groups: [z]}, {name: e, node_groups: [z]}]");
  EXPECT_EQ(site.list(kLargeJob), "abc");
  EXPECT_EQ(site.list(kSmallJob), "abcde");
}

TEST(Adaptive, ReachMultipliesTheCutoffs) {
  const JobRequest job{.cpus = 8, .time_limit = 20h};
  EXPECT_EQ(full_site(kThreeSizes).list(job), "a");
  EXPECT_EQ(full_site(kThreeSizes, "reach: 100").list(job), "ab");
  EXPECT_EQ(full_site(kThreeSizes, "reach: 1000").list(job), "cab");
}

TEST(Adaptive, BalanceLetsALongQueueForTheLargestOpenTheOthers) {
  const auto list_behind_queue = [](std::string_view balance) {
    DrivenRouter site = full_site(kThreeSizes, balance);
    site.wait({.cpus = 10, .time_limit = 20h, .array_tasks = 2000}, {1});
    site.poll();
    return site.list({.cpus = 8, .time_limit = 20h});
  };
  EXPECT_EQ(list_behind_queue("balance: 0"), "a");
  EXPECT_THAT(list_behind_queue("balance: 1"), ::testing::HasSubstr("ab"));
}

TEST(Adaptive, HeadroomKeepsAFloodFromFillingTheSmallestPartition) {
  const auto idle_after_flood = [](std::string_view headroom) {
    DrivenRouter site = site_with_history(kThreeSizes, headroom);
    for (int i = 0; i < 200; ++i) site.route(kLargeJob);
    EXPECT_EQ(site.load(0).waiting_jobs, 0);
    EXPECT_EQ(site.list(kSmallJob), "cab");
    return site.load(0).idle_cpus;
  };
  EXPECT_EQ(idle_after_flood("headroom: 0"), 0);
  EXPECT_EQ(idle_after_flood("headroom: 0.1"), 10);
}

TEST(Adaptive, AWaitingJobGainsAPartitionThatFallsIdle) {
  DrivenRouter site = site_with_history(kThreeSizes);
  const auto running = fill_partitions(site);
  const std::uint64_t waiting = site.wait(kLargeJob, {1});
  site.poll(10s);
  EXPECT_TRUE(site.router.revise(site.now).empty());
  site.cancel(running[2]);
  site.poll(10s);
  const auto revisions = site.router.revise(site.now);
  ASSERT_EQ(revisions.size(), 1U);
  EXPECT_EQ(revisions[0].id, waiting);
  EXPECT_EQ(revisions[0].partitions.members(), (PartitionSet{1, 2}));
}

TEST(Adaptive, AnArrayGetsAsManyPartitionsAsItsTasksFill) {
  const DrivenRouter site = full_site(kThreeSizes);
  const auto list_for = [&](std::uint32_t tasks) {
    return site.list({.cpus = 10, .time_limit = 48h, .array_tasks = tasks});
  };
  EXPECT_EQ(list_for(5), "a");
  EXPECT_EQ(list_for(6), "ab");
  EXPECT_EQ(list_for(1000), "cab");
}

TEST(Adaptive, AJobConfinedToSmallPartitionsOwnsTheLargestOfThem) {
  EXPECT_EQ(full_site("partitions: [{name: a, cpus: 500, max_time: 1d}, {name: g, cpus: 30}, "
                      "{name: h, cpus: 40}]")
                .list(kLargeJob),
            "h");
}

TEST(Adaptive, WithTheLargestDownTheNextTakesEveryJob) {
  DrivenRouter site = full_site(kThreeSizes);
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
  const DrivenRouter site = full_site(yaml);
  EXPECT_EQ(site.preview(kSmallJob).partitions.size(), 64U);
  EXPECT_THAT(site.preview({.cpus = 2, .time_limit = 10h}).partitions.size(),
              ::testing::AllOf(::testing::Gt(1U), ::testing::Lt(48U)));
}

}  // namespace
}  // namespace shunt
