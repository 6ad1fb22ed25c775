#include <fmt/core.h>

#include <map>

#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

using Counts = std::map<PartitionIndex, int>;

constexpr PartitionLoad kDry{.idle_cpus = 4};

PartitionLoad full_with(double waiting) {
  return {.running_jobs = 4, .waiting_jobs = waiting, .waiting_cpus = waiting};
}

std::string sharing_yaml(const std::string& policy) {
  return "policy: " + policy +
         "\npartitions: [{name: a, cpus: 4}, {name: b, cpus: 4}, {name: c, cpus: 8}]";
}

Router sharing_router(const std::string& policy, const std::vector<PartitionLoad>& loads = {}) {
  Router router = testing::router_from(sharing_yaml(policy));
  if (!loads.empty()) testing::assume_loads(router, loads, Seconds{0});
  return router;
}

PartitionIndex place_of(Router& router, const JobRequest& job) {
  const Decision decision = router.route(job, Seconds{0});
  EXPECT_EQ(decision.partitions.size(), 1U);
  return decision.partitions[0];
}

/// Where 3000 jobs go if each finds these loads.
Counts places_under(const std::string& policy, const std::vector<PartitionLoad>& loads,
                    std::uint32_t cpus = 1) {
  Router router = sharing_router(policy);
  Counts counts;
  for (int job = 0; job < 3000; ++job) {
    testing::assume_loads(router, loads, Seconds{0});
    ++counts[place_of(router, {.cpus = cpus, .user = "ada"})];
  }
  return counts;
}

Counts all_in(PartitionIndex partition) { return {{partition, 3000}}; }

void take_down(Router& router, PartitionIndex partition) {
  Cluster cluster = router.cluster();
  cluster.partitions[partition].up = false;
  ASSERT_FALSE(router.update_cluster(cluster));
}

TEST(BySource, SpreadsUsersByCapacityAndMovesOnlyThoseWhoseHomeIsDown) {
  Router router = sharing_router("by-source");
  Router without_a = sharing_router("by-source");
  take_down(without_a, 0);
  Counts counts;
  for (int number = 0; number < 4000; ++number) {
    const std::string user = fmt::format("u{}", number);
    const PartitionIndex home = place_of(router, {.user = user});
    ++counts[home];
    const PartitionIndex second = place_of(without_a, {.user = user});
    ASSERT_TRUE(home == 0 ? second != 0 : second == home);
  }
  EXPECT_NEAR(counts[0], 1000, 100);
  EXPECT_NEAR(counts[2], 2000, 120);
}

TEST(BySource, PrefersTheUsersHomeThenTheCommonOneThenAnyThatFits) {
  Router router = sharing_router("{name: by-source, home: a, homes: {ada: b}}");
  EXPECT_EQ(place_of(router, {.user = "ada"}), 1U);
  EXPECT_EQ(place_of(router, {.user = "bob"}), 0U);
  EXPECT_EQ(place_of(router, {.cpus = 5, .user = "ada"}), 2U);
}

TEST(BySource, SpreadsJobsOfUnknownUsers) {
  Router router = sharing_router("by-source");
  Counts counts;
  for (int job = 0; job < 2000; ++job) ++counts[place_of(router, {})];
  EXPECT_NEAR(counts[2], 1000, 80);
}

TEST(IdleFirst, FillsIdleCpusAndThenTakesTurnsByCapacity) {
  Router router = sharing_router("idle-first", {full_with(0), kDry, full_with(50)});
  EXPECT_EQ(place_of(router, {.cpus = 4}), 1U);
  Counts counts;
  for (int job = 0; job < 8; ++job) ++counts[place_of(router, {})];
  EXPECT_EQ(counts, (Counts{{0, 2}, {1, 2}, {2, 4}}));
}

TEST(Forward, LeavesHomeOnlyPastItsThresholdAndOnlyForRoom) {
  const std::string policy = "{name: forward, home: a, thresholds: [2, 1, 0]}";
  EXPECT_EQ(places_under(policy, {full_with(1), kDry, kDry}), all_in(0));
  EXPECT_EQ(places_under(policy, {full_with(2), full_with(0), full_with(0)}), all_in(1));
  EXPECT_EQ(places_under(policy, {full_with(2), full_with(1), kDry}), all_in(2));
  EXPECT_EQ(places_under(policy, {full_with(2), full_with(1), kDry}, 5), all_in(2));
  EXPECT_EQ(places_under(policy, {full_with(9), full_with(1), full_with(0)}), all_in(0));
}

TEST(Forward, CountsAParallelJobByItsWidth) {
  const std::vector<PartitionLoad> loads{{.idle_cpus = 2}, {.idle_cpus = 2}, kDry};
  EXPECT_EQ(places_under("{name: forward, home: a}", loads, 2), all_in(0));
  EXPECT_EQ(places_under("{name: forward, home: a}", loads, 3), all_in(2));
}

TEST(Forward, DoesNotUseRoomThatIsPromisedToAnotherJob) {
  const PartitionLoad awaiting{.idle_cpus = 4, .incoming_cpus = 4};
  EXPECT_EQ(places_under("{name: forward, home: a}", {full_with(0), awaiting, kDry}), all_in(2));
}

TEST(Forward, FindsRoomAsOftenAsItsProbesAllow) {
  const std::vector<PartitionLoad> loads{full_with(0), full_with(0), kDry};
  EXPECT_NEAR(places_under("{name: forward, home: a, probe_limit: 1}", loads)[2], 1500, 100);
  const std::string biased = "{name: forward, home: a, probe_limit: 1, probe_weights: [1, 1, 4]}";
  EXPECT_NEAR(places_under(biased, loads)[2], 2400, 80);
  EXPECT_EQ(places_under("{name: forward, home: a, probe_weights: [1, 1, 0]}", loads), all_in(0));
}

TEST(ThresholdRandom, SendsSpareJobsAwayWithoutAsking) {
  const std::string policy = "{name: threshold-random, home: a, thresholds: 1}";
  EXPECT_EQ(places_under(policy, {full_with(0), kDry, kDry}), all_in(0));
  Counts counts = places_under(policy, {full_with(1), full_with(99), kDry});
  EXPECT_EQ(counts[0], 0);
  EXPECT_NEAR(counts[1], 1000, 100);
  counts = places_under("{name: threshold-random, home: a, probe_weights: [1, 1, 1]}",
                        {full_with(0), kDry, kDry});
  EXPECT_NEAR(counts[1], 1500, 100);
}

TEST(Reverse, KeepsJobsAtHomeAtSubmission) {
  EXPECT_EQ(places_under("{name: reverse, home: a}", {full_with(99), kDry, kDry}), all_in(0));
}

/// The partitions' waiting jobs are all of one CPU.
std::vector<Revision> revisions_of(Router router, const std::vector<PartitionLoad>& loads) {
  std::vector<JobReport> jobs;
  for (PartitionIndex p = 0; p < loads.size(); ++p) {
    for (int job = 0; job < loads[p].waiting_jobs; ++job) {
      jobs.push_back(
          {.id = jobs.size(), .request = {.time_limit = Seconds{60}}, .partitions = {p}});
    }
  }
  router.observe({.jobs = jobs, .loads = loads});
  return router.revise(Seconds{0});
}

std::size_t moves_under(const std::string& parameters, const std::vector<PartitionLoad>& loads) {
  return revisions_of(sharing_router("{name: reverse, " + parameters + "}"), loads).size();
}

TEST(Reverse, FillsADryPartitionFromOnePastItsThreshold) {
  const auto moves = revisions_of(sharing_router("reverse"), {full_with(9), kDry, full_with(0)});
  ASSERT_EQ(moves.size(), 4U);
  for (std::size_t job = 0; job < moves.size(); ++job) {
    EXPECT_EQ(moves[job].id, job);
    EXPECT_EQ(moves[job].partitions, PartitionList{1});
  }
  EXPECT_EQ(moves_under("thresholds: [7, 0, 0]", {full_with(9), kDry, full_with(0)}), 2U);
  EXPECT_EQ(moves_under("thresholds: 0", {full_with(9), kDry, kDry}), 8U);
  EXPECT_EQ(moves_under("thresholds: 0", {full_with(9), full_with(0), full_with(0)}), 0U);
}

TEST(Reverse, CanProbeOnlyWhenAJobEnds) {
  const PartitionLoad one_ended{.idle_cpus = 4, .departures = 1};
  EXPECT_EQ(moves_under("probe_while_idle: false", {full_with(9), kDry, one_ended}), 1U);
}

TEST(Reverse, EmptiesAPartitionThatIsDownAndSendsItNothing) {
  const auto without_a = [] {
    Router router = sharing_router("{name: reverse, thresholds: 5}");
    take_down(router, 0);
    return router;
  };
  EXPECT_EQ(revisions_of(without_a(), {full_with(2), kDry, full_with(0)}).size(), 2U);
  EXPECT_TRUE(revisions_of(without_a(), {kDry, full_with(9), full_with(9)}).empty());
}

TEST(SharingPolicies, WorkOnASinglePartition) {
  for (const char* name : {"by-source", "idle-first", "forward", "threshold-random", "reverse"}) {
    Router router =
        testing::router_from(fmt::format("policy: {}\npartitions: [{{name: a, cpus: 1}}]", name));
    for (int job = 0; job < 3; ++job) EXPECT_EQ(place_of(router, {.user = "ada"}), 0U) << name;
    EXPECT_TRUE(revisions_of(std::move(router), {full_with(3)}).empty());
  }
}

TEST(SharingPolicies, RefuseBadParametersWithLineAndCause) {
  const std::map<std::string, std::string> causes{
      {"home: d", "home: unknown value 'd'"},
      {"homes: [a]", "homes: expected keys with values"},
      {"thresholds: [1, 2]", "expected 3 values, one per partition"},
      {"thresholds: -1", "expected a whole number"},
      {"probe_limit: 0", "from 1 to 64"},
      {"probe_weights: [0, 0, 0]", "at least one weight"},
      {"transfer_delay: unlimited", "must be at most"}};
  for (const auto& [parameter, cause] : causes) {
    const std::string error =
        testing::config_error(sharing_yaml("{name: forward, " + parameter + "}"));
    EXPECT_TRUE(error.starts_with("test.yaml:2") && error.find(cause) != std::string::npos)
        << parameter << " gave " << error;
  }
}

}  // namespace
}  // namespace shunt
