#include <gmock/gmock.h>

#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

using namespace std::chrono_literals;
using std::chrono::days;

constexpr std::string_view kNudging = "nudge: true\n";
constexpr std::int32_t kMostNudge = 6000;
const JobRequest kHugeJob{.cpus = 100, .time_limit = 1000h, .user = "u"};

Router weighted_router(std::string_view yaml) {
  Config config = testing::config_from(std::string(yaml) + "partitions: [{name: a, cpus: 100}]");
  config.cluster.priority = {.fairshare = 10'000, .age = 2000};
  return value_or_throw(Router::create(config));
}

/// One partition, and a host that reports one job at every poll.
class NudgedSite {
 public:
  explicit NudgedSite(std::string_view yaml = kNudging) : router(weighted_router(yaml)) {}

  void submit(const JobRequest& request) {
    job = {1, JobPhase::waiting, true, request, {0}, now};
    job.nudge = router.route(request, now).nudge;
  }

  /// Polls at each `step`, and returns the nudges that were sent.
  std::vector<std::int32_t> pass(Seconds time, Seconds step = 1h) {
    std::vector<std::int32_t> sent;
    for (const Seconds end = now + time; now < end;) {
      router.observe({now += step, {&job, 1}, true});
      job.newly_submitted = false;
      for (const Revision& revision : router.revise(now)) {
        sent.push_back(revision.nudge.value_or(-1));
        if (applies) job.nudge = revision.nudge;
      }
    }
    return sent;
  }

  void learn(const JobRequest& request, Seconds waited, Seconds ran, int times) {
    for (int i = 0; i < times; ++i) {
      const JobReport running{2,   JobPhase::running,  true,     request,
                              {0}, now - ran - waited, now - ran};
      JobReport done = running;
      done.phase = JobPhase::finished;
      done.newly_submitted = false;
      done.end = now;
      router.observe({now, std::array{running, done}});
    }
  }

  std::int32_t nudge_of(const JobRequest& request) const {
    return router.explain(request, now).decision.nudge;
  }

  Router router;
  JobReport job;
  Seconds now{1e6};
  bool applies = true;
};

TEST(Nudge, FallsByASixthForEachTenfoldOfWork) {
  const NudgedSite site(std::string(kNudging) + "size: cpu-time\n");
  EXPECT_EQ(site.router.status(site.now).max_nudge, kMostNudge);
  EXPECT_EQ(site.nudge_of({.cpus = 1, .time_limit = 9min}), 5000);
  EXPECT_EQ(site.nudge_of({.cpus = 9, .time_limit = 11min}), 4000);
  EXPECT_EQ(site.nudge_of({.cpus = 100, .time_limit = kUnlimited}), 0);
}

TEST(Nudge, GoesToJobsThatNameAPartitionButNotToThoseWhoOptOut) {
  const NudgedSite site(std::string(kNudging) + "exempt_users: [boss]\n");
  const std::int32_t plain = site.nudge_of({.time_limit = 1h});
  EXPECT_GT(plain, 0);
  EXPECT_EQ(site.nudge_of({.time_limit = 1h, .asked = {0}}), plain);
  EXPECT_EQ(site.nudge_of({.time_limit = 1h, .asked_other = true}), plain);
  EXPECT_EQ(site.nudge_of({.time_limit = 1h, .comment = "shunt:off"}), 0);
  EXPECT_EQ(site.nudge_of({.time_limit = 1h, .user = "boss"}), 0);
  EXPECT_EQ(NudgedSite("").nudge_of({.time_limit = 1h}), 0);
}

TEST(Nudge, FollowsWhatJobsOfTheSameNameTook) {
  NudgedSite site;
  const JobRequest brief{.time_limit = 10h, .user = "u", .name = "check"};
  const JobRequest lengthy{.time_limit = 10h, .user = "u", .name = "solve"};
  for (int i = 0; i < 20; ++i) {
    site.learn(brief, 0s, 1min, 1);
    site.learn(lengthy, 0s, 10h, 1);
  }
  EXPECT_GT(site.nudge_of(brief), site.nudge_of(lengthy) + 800);
}

TEST(Nudge, OfAnArrayRisesWhenItsFirstTasksProveShort) {
  NudgedSite site;
  site.submit({.time_limit = 10h, .array_tasks = 100, .user = "u", .name = "sweep"});
  EXPECT_THAT(site.pass(1h), ::testing::IsEmpty());
  site.learn({.time_limit = 10h, .user = "u", .name = "sweep"}, 0s, 20s, 10);
  site.job.request.array_tasks = 90;
  EXPECT_EQ(site.pass(1h).size(), 1U);
}

TEST(Nudge, ReachesTheMaximumWithinAWeekInAtMostEightSteps) {
  NudgedSite site;
  site.submit(kHugeJob);
  EXPECT_EQ(site.job.nudge, 0);
  EXPECT_THAT(site.pass(days{2}), ::testing::IsEmpty());
  const auto sent = site.pass(days{5});
  ASSERT_THAT(sent.size(), ::testing::AllOf(::testing::Gt(4U), ::testing::Le(8U)));
  EXPECT_TRUE(std::ranges::is_sorted(sent));
  EXPECT_EQ(sent.back(), kMostNudge);
  EXPECT_THAT(site.pass(days{30}), ::testing::IsEmpty());
}

TEST(Nudge, TakesAtMostFourWeeksWhereEveryJobWaitsForLong) {
  NudgedSite site;
  site.learn({.time_limit = 1h}, days{100}, 1h, 100);
  site.submit(kHugeJob);
  EXPECT_THAT(site.pass(days{7}), ::testing::IsEmpty());
  site.pass(days{21});
  EXPECT_EQ(site.job.nudge, kMostNudge);
}

TEST(Nudge, CannotBeEarnedOnHoldNorKeptByEnlargingTheJob) {
  NudgedSite held;
  held.submit(kHugeJob);
  held.job.pending = Pending::held;
  EXPECT_THAT(held.pass(days{10}), ::testing::IsEmpty());
  held.job.pending = Pending::turn;
  EXPECT_THAT(held.pass(days{2}), ::testing::IsEmpty());
  EXPECT_FALSE(held.pass(days{6}).empty());

  NudgedSite enlarged;
  enlarged.submit({.time_limit = 1min});
  enlarged.pass(1h);
  enlarged.job.request = kHugeJob;
  EXPECT_THAT(enlarged.pass(1h), ::testing::ElementsAre(0));
}

TEST(Nudge, ThatTheHostDoesNotApplyIsRepeatedEverMoreRarely) {
  NudgedSite site;
  site.applies = false;
  site.submit({.time_limit = 1min});
  site.job.nudge = 0;
  EXPECT_THAT(site.pass(2h, 10s).size(), ::testing::AllOf(::testing::Gt(3U), ::testing::Lt(9U)));
}

TEST(Nudge, KeepsToTheBudgetOfUpdates) {
  NudgedSite site(std::string(kNudging) + "max_moves_per_minute: 20\n");
  std::vector<JobReport> jobs;
  for (std::uint64_t id = 0; id < 100; ++id)
    jobs.push_back({id, JobPhase::waiting, false, kHugeJob, {0}});
  std::size_t sent = 0;
  for (int minute = 1; minute <= 10; ++minute) {
    site.router.observe({site.now += 1min, minute == 1 ? std::span(jobs) : std::span<JobReport>()});
    const std::size_t revisions = site.router.revise(site.now).size();
    EXPECT_LE(revisions, 20U);
    sent += revisions;
  }
  EXPECT_EQ(sent, 100U);
}

TEST(Nudge, IsOnlyRecordedInShadowMode) {
  NudgedSite site(std::string(kNudging) + "mode: shadow\n");
  const Decision decision = site.router.route({.time_limit = 1h}, site.now);
  EXPECT_TRUE(decision.shadow);
  EXPECT_GT(decision.nudge, 0);
  site.submit(kHugeJob);
  EXPECT_THAT(site.pass(days{10}), ::testing::IsEmpty());
  EXPECT_EQ(NudgedSite(std::string(kNudging) + "mode: fallback\n").nudge_of({.time_limit = 1h}), 0);
}

TEST(Nudge, StandsDownAndSaysWhy) {
  const std::vector<std::pair<std::optional<PriorityWeights>, const char*>> cases{
      {std::nullopt, "not known"},
      {PriorityWeights{.fairshare = 1000}, "age has no weight"},
      {PriorityWeights{.age = 1000, .multifactor = false}, "priority/basic"},
      {PriorityWeights{.age = 1000, .site_factor_plugin = true}, "site-factor plugin"}};
  for (const auto& [priority, why] : cases) {
    NudgedSite site;
    site.submit(kHugeJob);
    site.pass(1h);
    Cluster cluster = site.router.cluster();
    cluster.priority = priority;
    ASSERT_FALSE(site.router.update_cluster(cluster));
    EXPECT_THAT(site.router.status(site.now).nudge_objection, ::testing::HasSubstr(why));
    EXPECT_EQ(site.nudge_of({.time_limit = 1h}), 0);
    EXPECT_THAT(site.pass(days{10}), ::testing::IsEmpty());
  }
}

TEST(Nudge, ComesDownToALowerMaximum) {
  NudgedSite site("nudge: {max: 100}\n");
  site.submit({.time_limit = 1min});
  site.job.nudge = 5000;
  EXPECT_THAT(site.pass(1h), ::testing::ElementsAre(::testing::Le(100)));
}

}  // namespace
}  // namespace shunt
