// Preemption in the model of Slurm, by partition tier and by QOS.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sim_harness/replay/metrics/summary.hpp"
#include "sim_harness/replay/schedulers/slurm/slurm_scheduler.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

enum Kind : std::uint8_t { kOwners, kScavenger, kNoRequeue, kHighQos, kLowQos };

TraceJob job_of_kind(Kind kind, double submit, double run, std::uint32_t cpus) {
  TraceJob job = testing::exact_job(submit, run, 1, cpus);
  job.profile = kind;
  return job;
}

/// Four CPUs that a group owns, with a partition for scavengers over them.
std::string owned_nodes(bool on_nodes, std::string_view fate, std::string_view scheduler = "") {
  return fmt::format(
      "policy: all-partitions\nnode_groups: [{{name: n, {}}}]\n"
      "partitions: [{{name: own, node_groups: [n], preempts: true}},"
      " {{name: scavenger, node_groups: [n], preemptible: {}}}]\n"
      "scheduler: {{partitions: [{{name: own, tier: 2}}], {}}}\n",
      on_nodes ? "nodes: 1, cpus_per_node: 4" : "cpus: 4", fate, scheduler);
}

struct PreemptionCase {
  PreemptionCase(const std::string& yaml, std::vector<TraceJob> jobs)
      : config(testing::config_from(yaml)),
        scenario(prepare_scenario({.jobs = std::move(jobs),
                                   .users = {"", "ann"},
                                   .profiles = {{"own", {}, "own"},
                                                {"scavenger", {}, "scavenger"},
                                                {"scavenger", {.requeues = false}, "scavenger"},
                                                {"own", {.qos = "high"}, "own"},
                                                {"own", {.qos = "low"}, "own"}},
                                   .names_partitions = true},
                                  config)),
        result(replay(scenario, config, {.scheduler = slurm_scheduler()})),
        lost(summarise(scenario, result).lost_work) {
    for (const JobOutcome& job : result.jobs) starts.push_back(job.start);
  }

  Config config;
  Scenario scenario;
  ReplayResult result;
  LostWork lost;
  std::vector<double> starts;
};

class SlurmPreemption : public ::testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(OnNodesOrPools, SlurmPreemption, ::testing::Bool());

TEST_P(SlurmPreemption, ARequeuedJobRunsAgainFromItsBeginning) {
  const PreemptionCase test(
      owned_nodes(GetParam(), "requeue"),
      {job_of_kind(kScavenger, 0, 7200, 4), job_of_kind(kOwners, 1800, 60, 1)});
  EXPECT_THAT(test.starts, ::testing::ElementsAre(1921, 1800));
  EXPECT_EQ(std::tuple(test.lost.requeued, test.lost.cancelled, test.lost.cpu_hours),
            std::tuple(1U, 0U, 2.0));
}

TEST_P(SlurmPreemption, AJobIsCancelledIfItsPartitionSaysSoOrItCannotBeRequeued) {
  for (const auto& [fate, kind] : {std::pair("cancel", kScavenger), {"requeue", kNoRequeue}}) {
    const PreemptionCase test(owned_nodes(GetParam(), fate),
                              {job_of_kind(kind, 0, 7200, 4), job_of_kind(kOwners, 1800, 60, 1)});
    EXPECT_THAT(test.starts, ::testing::ElementsAre(0, 1800));
    EXPECT_EQ(std::pair(test.lost.cancelled, test.lost.cpu_hours), std::pair(std::size_t{1}, 2.0));
    EXPECT_EQ(LastEnds(test.scenario, test.result).of(0), 1800);
  }
}

TEST_P(SlurmPreemption, NoJobIsPreemptedInVain) {
  const auto victims = [&](Kind second, std::uint32_t cpus, std::string_view settings = "") {
    const PreemptionCase test(owned_nodes(GetParam(), "cancel", settings),
                              {job_of_kind(kScavenger, 0, 7200, 1), job_of_kind(second, 1, 7200, 2),
                               job_of_kind(kOwners, 1800, 60, cpus)});
    std::vector<JobIndex> jobs;
    for (const LostRun& run : test.result.lost_runs) jobs.push_back(run.job);
    return jobs;
  };
  EXPECT_THAT(victims(kScavenger, 1), ::testing::IsEmpty());
  EXPECT_THAT(victims(kScavenger, 2), ::testing::ElementsAre(0));
  EXPECT_THAT(victims(kScavenger, 2, "preemption: {youngest_first: true}"),
              ::testing::ElementsAre(1));
  EXPECT_THAT(victims(kScavenger, 3), ::testing::ElementsAre(1));
  EXPECT_THAT(victims(kScavenger, 4), ::testing::UnorderedElementsAre(0, 1));
  EXPECT_THAT(victims(kOwners, 3), ::testing::IsEmpty());
}

TEST_P(SlurmPreemption, AnExemptOrSuspendedJobIsWaitedFor) {
  const std::vector jobs{job_of_kind(kScavenger, 0, 7200, 4), job_of_kind(kOwners, 1800, 60, 1)};
  const auto owner_start = [&](std::string_view fate, std::string_view settings) {
    return PreemptionCase(owned_nodes(GetParam(), fate, settings), jobs).starts[1];
  };
  EXPECT_EQ(owner_start("cancel", "preemption: {exempt_time: 1h}"), 3600);
  EXPECT_EQ(owner_start("cancel", "preemption: {by: nothing}"), 7200);
  EXPECT_EQ(owner_start("suspend", ""), 7200);
}

TEST_P(SlurmPreemption, AQosPreemptsOnlyThoseThatItListsAndGoesAheadOfThem) {
  const std::string site =
      owned_nodes(GetParam(), "cancel",
                  "preemption: {by: qos, mode: cancel},"
                  " qos: [{name: high, preempts: [low]}, {name: low, preempt_mode: requeue}]");
  const PreemptionCase test(site, {job_of_kind(kLowQos, 0, 7200, 4), job_of_kind(kLowQos, 1, 60, 4),
                                   job_of_kind(kHighQos, 1801, 60, 4)});
  EXPECT_THAT(test.starts, ::testing::ElementsAre(1922, 1861, 1801));
  EXPECT_EQ(
      PreemptionCase(site, {job_of_kind(kScavenger, 0, 7200, 4), job_of_kind(kHighQos, 1, 60, 4)})
          .starts[1],
      7200);
}

TEST(PreemptionKeys, ACircleIsRefused) {
  const auto config = parse_config(
      "version: 1\npartitions: [{name: a, cpus: 1}]\nscheduler: {preemption: {by: qos},\n"
      " qos: [{name: x, preempts: [y]}, {name: y, preempts: [x]}]}",
      "f");
  ASSERT_FALSE(config);
  EXPECT_THAT(to_string(config.error()), ::testing::HasSubstr("into a circle"));
}

/// Each job of the owners ends before their next comes.
TEST_P(SlurmPreemption, OwnersNeverWaitForScavengersAndNoCpuIsUsedTwice) {
  std::size_t preempted = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    Random random(seed);
    const auto up_to = [&](std::size_t most) {
      return static_cast<std::uint32_t>(1 + random.below(most));
    };
    std::vector<TraceJob> jobs;
    for (double now = 0; now < 20'000; now += 500) {
      jobs.push_back(job_of_kind(kOwners, now, up_to(499), up_to(4)));
      jobs.push_back(job_of_kind(up_to(4) == 1 ? kNoRequeue : kScavenger, now + up_to(499),
                                 up_to(2000), up_to(3)));
    }
    const PreemptionCase test(owned_nodes(GetParam(), "requeue"), jobs);
    preempted += test.lost.jobs;
    std::map<double, int> changes;
    const auto count = [&](JobIndex job, double start, double end) {
      changes[start] += static_cast<int>(jobs[job].cpus);
      changes[end] -= static_cast<int>(jobs[job].cpus);
    };
    const LastEnds ends(test.scenario, test.result);
    for (JobIndex job = 0; job < jobs.size(); ++job) {
      ASSERT_TRUE(job % 2 == 1 || test.starts[job] == jobs[job].submit) << "seed " << seed;
      count(job, test.starts[job], ends.of(job));
    }
    for (const LostRun& run : test.result.lost_runs) {
      if (run.requeued) count(run.job, run.start, run.end);
    }
    int used = 0;
    for (const auto& [time, change] : changes) ASSERT_LE(used += change, 4) << "seed " << seed;
  }
  EXPECT_GT(preempted, 500U);
}

}  // namespace
}  // namespace shunt::sim
