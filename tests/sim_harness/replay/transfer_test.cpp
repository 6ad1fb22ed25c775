#include "tests/support/fixtures.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

using testing::exact_job;
using Starts = std::vector<double>;

/// User 1 is at home in a, and user 2 in b.
testing::ReplayCase two_homes(const std::string& policy, std::vector<TraceJob> jobs,
                              const std::string& b = "cpus: 1", const std::string& more = "") {
  return {
      testing::config_from("policy: {homes: {1: a, 2: b}, name: " + policy +
                           "}\npartitions: [{name: a, cpus: 4}, {name: b, " + b + "}]\n" + more),
      std::move(jobs)};
}

TEST(ReverseInReplay, MovesTheOldestJobThatFitsAtTheNextPoll) {
  const auto test = two_homes("reverse", {exact_job(0, 100, 1, 4), exact_job(1, 100, 1, 2),
                                          exact_job(2, 15), exact_job(3, 100)});
  EXPECT_EQ(test.starts(), (Starts{0, 100, 10, 30}));
  const ReplayResult result = test.replay();
  EXPECT_EQ(result.jobs[2].partition, 1);
  EXPECT_EQ(result.reasons[result.jobs[2].reason], "moved to a partition that ran dry");
}

TEST(ReverseInReplay, KeepsAMovedJobsAge) {
  const auto test = two_homes(
      "reverse, thresholds: [0, 2]",
      {exact_job(0, 500, 1, 4), exact_job(0, 50, 2), exact_job(1, 20), exact_job(2, 20, 2)});
  EXPECT_EQ(test.starts(), (Starts{0, 0, 50, 70}));
}

TEST(ReverseInReplay, LeavesAJobWhoseStretchedLimitWouldPassMaxTime) {
  const auto test =
      two_homes("reverse", {exact_job(0, 500, 1, 4), exact_job(1, 40), exact_job(2, 30)},
                "cpus: 1, speed: 0.5, max_time: 1m");
  EXPECT_EQ(test.starts(), (Starts{0, 500, 10}));
}

TEST(ReverseInReplay, AsInThePaperProbesOnlyWhenAJobEnds) {
  const auto test = two_homes("reverse, probe_while_idle: false",
                              {exact_job(0, 500, 1, 4), exact_job(1, 20), exact_job(40, 7, 2)},
                              "cpus: 1", "poll_interval: 0");
  EXPECT_EQ(test.starts(), (Starts{0, 47, 40}));
}

TEST(ReverseInReplay, MovesNoFasterThanThePluginMay) {
  std::vector<TraceJob> jobs(7, exact_job(0, 1000));
  jobs[0].cpus = 4;
  const auto test = two_homes("reverse", jobs, "cpus: 10", "max_moves_per_minute: 3");
  // One of the three is kept for a rescue.
  EXPECT_EQ(test.starts(), (Starts{0, 10, 10, 30, 50, 70, 90}));
}

TEST(ForwardInReplay, DelaysOnlyTheJobsThatLeaveHome) {
  std::vector<TraceJob> jobs;
  for (int round = 0; round < 400; ++round) {
    jobs.insert(jobs.end(), {exact_job(round * 1e4, 10, 1, 4), exact_job(round * 1e4 + 1, 10)});
  }
  const Starts starts = two_homes("forward, transfer_delay: 30s", jobs).starts();
  double delays = 0;
  for (std::size_t job = 0; job < jobs.size(); job += 2) {
    ASSERT_EQ(starts[job], jobs[job].submit);
    delays += starts[job + 1] - jobs[job + 1].submit;
  }
  EXPECT_NEAR(delays / 400, 30, 4);
}

TEST(MovingPolicies, LoseNoJobOverfillNothingAndRepeatThemselves) {
  for (std::uint64_t seed = 1; seed < 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    testing::ReplayCase test = testing::random_case(seed, seed % 3 == 0);
    Random random(~seed);
    const auto any_of = [&](std::initializer_list<const char*> words) {
      return std::data(words)[random.below(words.size())];
    };
    test.config.poll_interval = Seconds{random.below(3) * 2};
    test.config.policy = {
        any_of({"reverse", "reverse", "forward", "threshold-random"}),
        {{"thresholds", any_of({"0", "1", "3"})}, {"transfer_delay", any_of({"0s", "4s"})}}};
    const ReplayOptions options{.backfill = random.below(2) == 0};
    testing::expect_feasible(test.scenario, test.replay(options));
    EXPECT_EQ(test.starts(options), test.starts(options));
  }
}

}  // namespace
}  // namespace shunt::sim
