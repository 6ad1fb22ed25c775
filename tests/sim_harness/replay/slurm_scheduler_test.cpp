// The model of Slurm, part by part: priority, limits, nodes and backfill.
#include "sim_harness/replay/schedulers/slurm/slurm_scheduler.hpp"

#include <gmock/gmock.h>

#include "sim_harness/replay/schedulers/slurm/controller.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

using ::testing::ElementsAre;
using testing::exact_job;

constexpr std::string_view kOneCpu = "partitions: [{name: a, cpus: 1}]\n";
constexpr std::string_view kFourCpus = "partitions: [{name: a, cpus: 4}]\n";

std::vector<double> slurm_starts(std::string_view cluster, std::string_view settings,
                                 std::vector<TraceJob> jobs,
                                 std::vector<JobProfile> profiles = {JobProfile{}}) {
  const Config config = testing::config_from("policy: all-partitions\n" + std::string(cluster) +
                                             std::string(settings));
  const Scenario scenario = prepare_scenario({.jobs = std::move(jobs),
                                              .users = {"", "ann", "bo", "cy"},
                                              .profiles = std::move(profiles),
                                              .epoch = 0},
                                             config);
  std::vector<double> starts;
  for (const JobOutcome& job : replay(scenario, config, {.scheduler = slurm_scheduler()}).jobs) {
    starts.push_back(job.start);
  }
  return starts;
}

TraceJob of_profile(TraceJob job, std::uint32_t profile) {
  job.profile = profile;
  return job;
}

TEST(FairTree, RanksAllOfAnUnderservedAccountAheadOfAnyOtherUser) {
  // The root; accounts 1 and 2; users 3 and 4 in the first, and 5 and 6 in the second.
  const std::vector<FairShare::Member> members{
      {}, {0}, {0}, {1, true, 1, 90}, {1, true, 1, 5}, {2, true, 1, 60}, {2, true, 1, 50}};
  const FairShare tree(members, 0, 0);
  EXPECT_THAT((std::array{tree.factor(4), tree.factor(3), tree.factor(6), tree.factor(5)}),
              ElementsAre(1, 0.75, 0.5, 0.25));
}

TEST(FairTree, OldUsageHalvesWithEachHalfLife) {
  const std::vector<FairShare::Member> members{{}, {0, true, 1, 1000}, {0, true}};
  // At 1 a second, the other's usage is 1000 / ln 2 x (1 - 2^(-t/1000)). They meet at t = 760.
  for (const auto& [time, leader] : {std::pair(750, 2U), std::pair(770, 1U)}) {
    FairShare tree(members, 1000, 0);
    tree.bill(2, 1, 0);
    tree.recalculate(time);
    EXPECT_EQ(tree.factor(leader), 1) << time;
    EXPECT_EQ(tree.factor(3 - leader), 0.5) << time;
  }
}

TEST(FairTree, TheClassicFormulaGivesAHalfForUsageEqualToShares) {
  const std::vector<FairShare::Member> members{{}, {0, true, 3, 300}, {0, true, 1, 100}};
  const FairShare classic(members, 0, 0, false);
  EXPECT_DOUBLE_EQ(classic.factor(1), 0.5);
  EXPECT_DOUBLE_EQ(classic.factor(2), 0.5);
}

TEST(SlurmPriority, EachFactorPutsItsJobFirst) {
  const std::vector jobs{exact_job(0, 1000, 1), exact_job(1, 100, 1), exact_job(2, 100, 2)};
  EXPECT_THAT(slurm_starts(kOneCpu, "priority: {age: 1000}", jobs), ElementsAre(0, 1000, 1100));
  EXPECT_THAT(slurm_starts(kOneCpu, "priority: {age: 1000, fairshare: 10000}", jobs),
              ElementsAre(0, 1100, 1000));
  EXPECT_THAT(slurm_starts(kOneCpu,
                           "scheduler: {factors: {qos: 1}, qos: [{name: high, priority: 5}],"
                           " users: [{name: bo, qos: high}]}",
                           jobs),
              ElementsAre(0, 1100, 1000));
  EXPECT_THAT(
      slurm_starts(kFourCpus, "scheduler: {factors: {job_size: 1000}}",
                   {exact_job(0, 900, 1, 4), exact_job(1, 90, 1, 3), exact_job(2, 90, 1, 4)}),
      ElementsAre(0, 990, 900));
}

TEST(SlurmPriority, RawTresWeightsCountForEachCpu) {
  // The last job has two CPUs more, which are half of the partition, and is 3 points younger.
  const std::vector jobs{exact_job(0, 900, 1, 4), exact_job(1, 90, 1, 2), exact_job(4, 90, 1, 4)};
  const auto last_start = [&](const std::string& raw) {
    return slurm_starts(kFourCpus,
                        "priority: {age: 86400, max_age: 1d}\n"
                        "scheduler: {factors: {tres: {cpus: 2}, raw_tres: " +
                            raw + "}}",
                        jobs)[2];
  };
  EXPECT_EQ(last_start("false"), 990);
  EXPECT_EQ(last_start("true"), 900);
}

TEST(SlurmPriority, ANudgeLetsASmallJobPass) {
  const std::vector jobs{exact_job(0, 1000), exact_job(1, 100'000), exact_job(2, 60)};
  EXPECT_THAT(slurm_starts(kOneCpu, "priority: {age: 1000}\nnudge: true", jobs),
              ElementsAre(0, 1060, 1000));
}

TEST(SlurmLimits, AJobAtALimitWaitsAndHoldsBackNoOther) {
  const std::vector jobs{exact_job(0, 600, 1, 2), exact_job(1, 600, 1), exact_job(2, 600, 2)};
  for (const char* limit :
       {"qos: [{name: normal, per_user: {jobs: 1}}]", "qos: [{name: normal, per_user: {cpus: 2}}]",
        "users: [{name: ann, max_jobs: 1}]",
        "accounts: [{name: x, total: {cpus: 2}}], users: [{name: ann, account: x}]",
        "qos: [{name: q, per_user: {jobs: 1}}], partitions: [{name: a, qos: q}]"}) {
    EXPECT_THAT(slurm_starts(kFourCpus, "scheduler: {" + std::string(limit) + "}", jobs),
                ElementsAre(0, 600, 2))
        << limit;
  }
  EXPECT_THAT(slurm_starts(kFourCpus, "", jobs), ElementsAre(0, 1, 2));
}

TEST(SlurmNodes, AJobWaitsForMemoryGpusOrAWholeNodeBesideIdleCpus) {
  constexpr std::string_view kTwoNodes =
      "partitions: [{name: a, nodes: 2, cpus_per_node: 4, memory: 10G, gres: 'gpu:1'}]\n";
  for (const JobNeeds& needs :
       {JobNeeds{.memory_per_node_mb = 6000}, JobNeeds{.gpus = 1}, JobNeeds{.exclusive = true}}) {
    const TraceJob job = of_profile(exact_job(0, 600), 1);
    EXPECT_THAT(slurm_starts(kTwoNodes, "", {job, job, job}, {{}, {.needs = needs}}),
                ElementsAre(0, 0, 600));
  }
}

TEST(SlurmNodes, AReservationHoldsBackWhatWouldRunIntoItAndDowntimeOnlyWhatComesDuringIt) {
  setenv("TZ", "UTC", 1);
  const std::string hour = ": [{start: '1970-01-01T01:00:00', end: '1970-01-01T02:00:00'}]}";
  const std::vector jobs{exact_job(0, 4000), exact_job(30, 600), exact_job(5000, 600)};
  EXPECT_THAT(slurm_starts(kFourCpus, "scheduler: {reservations" + hour, jobs),
              ElementsAre(7200, 30, 7200));
  EXPECT_THAT(slurm_starts(kFourCpus, "scheduler: {downtime" + hour, jobs),
              ElementsAre(0, 30, 7200));
}

TEST(SlurmBackfill, RunsAtItsIntervalAndOnlyAsFarAndAsDeepAsItIsSet) {
  // The last job fits beside the first. It would delay the second unless it is short.
  const auto last_start = [](const std::string& backfill, double length) {
    return slurm_starts(
        kFourCpus, "scheduler: {backfill: " + backfill + "}",
        {exact_job(0, 6000, 1, 3), exact_job(1, 600, 1, 4), exact_job(2, length)})[2];
  };
  EXPECT_EQ(last_start("true", 600), 30);
  EXPECT_EQ(last_start("{interval: 100s}", 600), 100);
  EXPECT_EQ(last_start("false", 600), 6600);
  EXPECT_EQ(last_start("{max_job_test: 1}", 600), 6600);
  EXPECT_EQ(last_start("{max_job_user: 1}", 600), 6600);
  EXPECT_EQ(last_start("true", 9000), 6600);
  EXPECT_EQ(last_start("{window: 1h}", 9000), 30);
}

TEST(SlurmBackfill, WithOneReservationPerJobAWideJobLosesItsPlaceInTheSecondPartition) {
  // The third job is due in b at 600 s, and in a only after ten hours. The fourth is long.
  const std::vector jobs{exact_job(0, 36000, 1, 4), exact_job(1, 600, 1, 3),
                         exact_job(2, 600, 1, 4), exact_job(3, 72000)};
  const auto starts = [&](const std::string& one) {
    return slurm_starts("partitions: [{name: a, cpus: 4}, {name: b, cpus: 4}]\n",
                        "scheduler: {backfill: {one_reservation_per_job: " + one + "}}", jobs);
  };
  EXPECT_EQ(starts("false")[2], 601);
  EXPECT_THAT(starts("true"), ElementsAre(0, 1, 36000, 30));
}

TEST(SlurmBackfill, WithOneReservationAtEveryEventItIsEasy) {
  const auto model = std::make_shared<SchedulerModel>();
  model->backfill = {.interval = Seconds{0},
                     .window = kUnlimited,
                     .resolution = Seconds{0},
                     .max_job_test = kAnyDepth,
                     .reservations = 1};
  const SchedulerFactory at_depth_one = [&](Simulation& simulation) {
    return std::make_unique<Controller>(simulation,
                                        ControllerSettings{.model = model, .on_nodes = false});
  };
  for (std::uint64_t seed = 1; seed <= SHUNT_CASES; ++seed) {
    const testing::ReplayCase test = testing::random_case(seed, false);
    ASSERT_EQ(test.starts({.scheduler = at_depth_one}), test.starts()) << "seed " << seed;
  }
}

TEST(SlurmBackfill, NeverOverfillsSharedCpusOrStarvesAJob) {
  for (std::uint64_t seed = 1; seed <= SHUNT_CASES; ++seed) {
    testing::ReplayCase test = testing::random_case(seed, true);
    test.config.cluster.priority = {.fairshare = 1000, .age = 100};
    for (const SchedulerFactory& scheduler : {slurm_scheduler(), conservative_backfill()}) {
      testing::expect_feasible(test.scenario, test.replay({.scheduler = scheduler}));
    }
  }
}

}  // namespace
}  // namespace shunt::sim
