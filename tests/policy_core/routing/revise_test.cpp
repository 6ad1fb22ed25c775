#include "tests/policy_core/routing/host.hpp"

namespace shunt {
namespace {

TEST(Submission, SaysWhyAJobIsLeftAlone) {
  Host host("exempt_users: [ops]", ", overflow: [old]");
  const auto outcome = [&](const JobRequest& job) {
    const Decision decision = host.router.route(job, host.now);
    EXPECT_EQ(decision.partitions.empty(), decision.outcome != Outcome::routed);
    return to_string(decision.outcome);
  };
  EXPECT_EQ(outcome({}), "routed");
  EXPECT_EQ(outcome({.asked = {kStd}}), "routed");
  EXPECT_EQ(outcome({.asked = {kBig}}), "explicit_partition");
  EXPECT_EQ(outcome({.asked = {kStd, kOld}}), "explicit_partition");
  EXPECT_EQ(outcome({.asked_other = true}), "explicit_partition");
  EXPECT_EQ(outcome({.asked = {kStd}, .kind = JobKind::reserved}), "reservation");
  EXPECT_EQ(outcome({.kind = JobKind::recurring}), "scrontab");
  EXPECT_EQ(outcome({.kind = JobKind::heterogeneous}), "heterogeneous");
  EXPECT_EQ(outcome({.kind = JobKind::federated}), "federated");
  EXPECT_EQ(outcome({.asked = {kStd}, .comment = "run 3, shunt:off"}), "opted_out");
  EXPECT_EQ(outcome({.user = "ops"}), "exempt_user");
  EXPECT_EQ(outcome({.cpus = 17}), "no_eligible_partition");
}

TEST(Submission, KeepsANamedPartitionFirstUnderAnyPolicy) {
  Host host("policy: {name: by-source, home: old}", ", overflow: [old]");
  const Decision decision = host.router.route({.time_limit = 1h, .asked = {kStd}}, host.now);
  EXPECT_EQ(decision.partitions[0], kStd);
  EXPECT_FALSE(decision.partitions.members().contains(kBig));
}

TEST(Submission, NoticesOverduePollsByItself) {
  Host host("policy: least-work");
  host.poll();
  EXPECT_EQ(host.router.route({.time_limit = 1h}, host.now + 30s).partitions.size(), 1U);
  EXPECT_EQ(host.router.route({.time_limit = 1h}, host.now + 40s).reason, "no live data");
  EXPECT_FALSE(host.router.status(host.now + 40s).loads_current);
}

TEST(Submission, UnderFallbackRoutesOnlyWhatItsHomeCannotRun) {
  Host host("mode: fallback");
  EXPECT_EQ(host.router.route({.cpus = 8}, host.now).outcome, Outcome::runs_at_home);
  EXPECT_EQ(host.router.route({.cpus = 9}, host.now).partitions, PartitionList{kBig});
}

TEST(Submission, InATrialEnforcesOneOfEachTwoPeriodsAndRefusesNoJobInTheOther) {
  Host host("trial: 2d");
  for (int pair = 0; pair < 20; ++pair) {
    const Seconds first = 96h * pair + 1h;
    EXPECT_NE(host.router.route({}, first).shadow, host.router.route({}, first + 48h).shadow);
    EXPECT_EQ(host.router.route({.cpus = 9}, first).outcome, Outcome::routed);
  }
}

TEST(Rescue, GivesTheHomeBackWhenAPartitionGoesDown) {
  Host host("policy: {name: by-source, home: old}");
  host.add({kOld}).given_limit = 2h;
  EXPECT_THAT(host.poll(), IsEmpty());
  host.set_up(kOld, false);
  ASSERT_THAT(host.poll(), SizeIs(1));
  EXPECT_TRUE(host.jobs[0].partitions.contains(kStd));
  EXPECT_EQ(host.jobs[0].given_limit, 1h);
  EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Rescue, BelievesTheSchedulerAndDoesNotSendTheJobBack) {
  Host host("policy: all-partitions", ", overflow: [big]");
  host.fill(kStd);
  host.add({kStd, kBig}, {.time_limit = 1h, .asked = {kStd}}).pending = Pending::stuck;
  ASSERT_THAT(host.poll(), SizeIs(1));
  EXPECT_EQ(host.jobs[1].partitions, PartitionSet{kStd});
  for (int poll = 0; poll < 20; ++poll) EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Rescue, AddsTheHomeForAJobAtItsUsersLimit) {
  Host host("policy: {name: by-source, home: big}");
  host.add({kBig}).pending = Pending::limit;
  host.poll();
  EXPECT_EQ(host.jobs[0].partitions, (PartitionSet{kStd, kBig}));
}

TEST(Rescue, CostsAJobItsAgeOnlyIfItStaysUnableToRun) {
  Host host("policy: all-partitions", ", overflow: [old]");
  host.fill(kStd);
  host.add({kStd}, {.time_limit = 1h, .asked = {kStd}}).keeps_age = false;
  host.add({kBig}).keeps_age = false;
  host.set_up(kBig, false);
  for (int poll = 0; poll < 6; ++poll) EXPECT_THAT(host.poll(), IsEmpty());
  const std::vector<Revision> revisions = host.poll();
  ASSERT_THAT(revisions, SizeIs(1));
  EXPECT_EQ(revisions[0].id, 2U);
}

TEST(Rescue, MovesThreeHundredJobsAtOnceHoweverLongTheQueue) {
  Host host("policy: {name: by-source, home: big}");
  for (int job = 0; job < 20'300; ++job) host.add({job < 20'000 ? kStd : kBig});
  host.set_up(kBig, false);
  EXPECT_THAT(host.poll(), SizeIs(300));
}

TEST(Rescue, KeepsToTheBudgetAndServesTheOldestFirst) {
  Host host("policy: {name: by-source, home: big}\nmax_moves_per_minute: 12");
  for (int job = 0; job < 20; ++job) host.add({kBig}, {.time_limit = 1min * (30 - job)});
  host.set_up(kBig, false);
  const std::vector<Revision> first = host.poll();
  ASSERT_THAT(first, SizeIs(12));
  EXPECT_EQ(first.back().id, 11U);
  EXPECT_THAT(host.poll(), SizeIs(2));
}

TEST(Rescue, TriesARefusedRevisionEverMoreRarely) {
  Host host("policy: {name: by-source, home: big}");
  host.add({kBig});
  host.set_up(kBig, false);
  std::vector<int> tries;
  for (int poll = 0; poll < 50; ++poll) {
    if (!host.poll(false).empty()) tries.push_back(poll);
  }
  EXPECT_EQ(tries, (std::vector{0, 6, 18, 42}));
}

TEST(Rescue, IsTriedAgainAtOnceIfTheJobHasChangedMeanwhile) {
  Host host("policy: {name: by-source, home: big}");
  JobReport& job = host.add({kBig});
  job.pending = Pending::held;
  host.set_up(kBig, false);
  ASSERT_THAT(host.poll(false), SizeIs(1));
  ASSERT_THAT(host.poll(false), IsEmpty());
  job.pending = Pending::turn;
  EXPECT_THAT(host.poll(false), SizeIs(1)) << "after a release";
  ASSERT_THAT(host.poll(false), IsEmpty());
  job.submit += 1s;
  EXPECT_THAT(host.poll(false), SizeIs(1)) << "after a requeue";
}

TEST(Rescue, IsNotForShadowModeNorForJobsThatAreLeftAlone) {
  for (const auto& [yaml, request] :
       {std::pair{"mode: shadow", JobRequest{}}, std::pair{"seed: 1", JobRequest{.asked = {kBig}}},
        std::pair{"exempt_users: [ops]", JobRequest{.user = "ops"}}}) {
    Host host(yaml);
    host.add({kBig}, request).pending = Pending::stuck;
    host.set_up(kBig, false);
    EXPECT_THAT(host.poll(), IsEmpty()) << yaml;
  }
}

TEST(Overflow, ComesLaterForAsManyJobsAsThereIsRoomFor) {
  Host host("policy: {name: by-source, home: std}", ", overflow: [old]");
  host.fill(kStd);
  for (int job = 0; job < 3; ++job) host.add({kStd}, {4, 1h, 1, {}, nullptr, {}, {kStd}});
  const std::vector<Revision> revisions = host.poll();
  ASSERT_THAT(revisions, SizeIs(2));
  EXPECT_EQ(revisions[0].partitions, (PartitionList{kStd, kOld}));
  EXPECT_EQ(revisions[0].time_limit, 2h);
  EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Limit, OfARunningJobIsNeverChanged) {
  for (const char* yaml : {"policy: all-partitions", "policy: adaptive", "mode: revert"}) {
    Host host(yaml);
    host.add({kBig}, {.time_limit = 1h}, JobPhase::running).given_limit = 2h;
    host.add({kOld}, {.time_limit = 1h}, JobPhase::running).given_limit = 1h;
    EXPECT_THAT(host.poll(), IsEmpty()) << yaml;
  }
}

TEST(Limit, ThatIsTooShortForAListedPartitionCostsTheJobThatPartitionInEveryMode) {
  for (const char* yaml : {"policy: all-partitions", "policy: adaptive", "mode: shadow",
                           "mode: fallback", "mode: revert"}) {
    for (const bool keeps_age : {true, false}) {
      Host host(yaml);
      JobReport& job = host.add({kStd, kOld});
      job.given_limit = 1h;
      job.keeps_age = keeps_age;
      host.poll();
      EXPECT_EQ(job.partitions, PartitionSet{kStd}) << yaml;
      EXPECT_EQ(job.given_limit, 1h);
    }
  }
}

TEST(Limit, ThatAnAdministratorSetAboveMaxTimeStaysAndKeepsTheJobAtHome) {
  Host host("", ", max_time: 3h");
  JobReport& job = host.add({kStd, kOld}, {.time_limit = 4h});
  job.given_limit = 4h;
  host.poll();
  EXPECT_EQ(job.partitions, PartitionSet{kStd});
  EXPECT_EQ(job.given_limit, 4h);
  for (int poll = 0; poll < 10; ++poll) EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Rescue, TakesAwayAPartitionWhoseTermsHaveBecomeWorse) {
  Host host("");
  JobReport& job = host.add({kStd, kBig});
  job.pending = Pending::held;
  EXPECT_THAT(host.poll(), IsEmpty());
  Cluster cluster = host.router.cluster();
  cluster.partitions[kBig].terms.billing = {{"cpu", 10}};
  ASSERT_FALSE(host.router.update_cluster(cluster));
  host.poll();
  EXPECT_EQ(job.partitions, PartitionSet{kStd});
}

TEST(Rescue, TakesAwayAPartitionThatIsNoLongerConfiguredBeforeItsStretch) {
  Host host("");
  JobReport& job = host.add({kStd});
  job.with_unknown = true;
  job.given_limit = 2h;
  const std::vector<Revision> revisions = host.poll();
  ASSERT_THAT(revisions, SizeIs(1));
  EXPECT_EQ(revisions[0].partitions, PartitionList{kStd});
  EXPECT_EQ(revisions[0].time_limit, 1h);
}

TEST(Rescue, IsRememberedByTheHostAcrossARestart) {
  Host host("policy: all-partitions", ", overflow: [big]");
  host.fill(kStd);
  host.add({kStd, kBig}, {.time_limit = 1h, .asked = {kStd}}).pending = Pending::stuck;
  host.poll();
  Host restarted("policy: all-partitions", ", overflow: [big]");
  restarted.jobs = host.jobs;
  EXPECT_THAT(restarted.poll(), IsEmpty());
  restarted.jobs[1].avoided = {};
  Host forgetful("policy: all-partitions", ", overflow: [big]");
  forgetful.jobs = restarted.jobs;
  EXPECT_THAT(forgetful.poll(), SizeIs(1));
}

}  // namespace
}  // namespace shunt
