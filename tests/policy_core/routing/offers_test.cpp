#include "policy_core/eligibility/job_owner.hpp"
#include "policy_core/routing/job_table.hpp"
#include "policy_core/routing/mode.hpp"
#include "tests/policy_core/routing/host.hpp"

namespace shunt {
namespace {

const PartitionSet kFast{kStd, kBig};
const PartitionSet kAll{kStd, kBig, kOld};

struct BusyHost : Host {
  explicit BusyHost(const std::string& yaml = "", const std::string& more_of_std = "")
      : Host(yaml, more_of_std) {
    fill(kStd);
    fill(kBig);
  }
  JobReport& add_waiting(PartitionSet partitions = kFast, JobRequest request = {.time_limit = 1h}) {
    JobReport& job = add(partitions, request);
    job.given_limit = request.time_limit;
    return job;
  }
};

TEST(Offer, IsMadeAtSubmissionOnlyToAJobThatCouldStartThereAndNotAtHome) {
  Host idle("");
  idle.poll();
  const Decision at_home = idle.router.route({.time_limit = 1h}, idle.now + 1s);
  EXPECT_EQ(at_home.partitions.members(), kFast);
  EXPECT_FALSE(at_home.time_limit);

  BusyHost host;
  host.poll();
  EXPECT_EQ(host.router.route({.time_limit = 1h, .held = true}, host.now + 1s).partitions.members(),
            kFast);
  const Decision offered = host.router.route({.cpus = 8, .time_limit = 1h}, host.now + 1s);
  EXPECT_EQ(offered.partitions, (PartitionList{kStd, kBig, kOld}));
  EXPECT_EQ(offered.time_limit, 2h);
  EXPECT_EQ(offered.stretch, 2);
  // The room is taken now.
  EXPECT_FALSE(host.router.route({.time_limit = 1h}, host.now + 1s).time_limit);
}

TEST(Offer, GoesToAsManyWaitingJobsAsFit) {
  BusyHost host;
  for (int job = 0; job < 3; ++job) host.add_waiting(kFast, {.cpus = 4, .time_limit = 1h});
  const std::vector<Revision> revisions = host.poll();
  ASSERT_THAT(revisions, SizeIs(2));
  EXPECT_EQ(revisions[0].partitions.members(), kAll);
  EXPECT_EQ(revisions[0].time_limit, 2h);
  EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Offer, IsNotMadeToAJobThatIsAboutToStartAtHome) {
  Host host("");
  host.add(kFast).given_limit = 1h;
  EXPECT_THAT(host.poll(), IsEmpty());
}

TEST(Offer, IsWithdrawnWhenTheRoomIsGoneOrTheJobIsHeld) {
  for (const bool held : {false, true}) {
    BusyHost host;
    JobReport& job = host.add_waiting();
    host.poll();
    ASSERT_EQ(job.partitions, kAll);
    if (held) {
      job.pending = Pending::held;
    } else {
      host.fill(kOld);
    }
    EXPECT_THAT(host.poll(), SizeIs(1));
    EXPECT_EQ(job.partitions, kFast);
    EXPECT_EQ(job.given_limit, 1h);
  }
}

TEST(Offer, ThatIsNeverTakenLapsesAndComesEverMoreRarely) {
  BusyHost host;
  const JobReport& job = host.add_waiting();
  std::vector<int> offers;
  int polls_with_offer = 0;
  for (int poll = 0; poll < 100; ++poll) {
    if (!host.poll().empty() && job.partitions == kAll) offers.push_back(poll);
    polls_with_offer += job.given_limit == 2h ? 1 : 0;
  }
  EXPECT_EQ(offers, (std::vector{0, 14, 34, 66}));
  EXPECT_EQ(polls_with_offer, 4 * 8);
}

TEST(Offer, OfAnOverflowWaitsForThatPartitionsOwnJobs) {
  Host host("", ", overflow: [big]");
  host.fill(kStd);
  host.add({kBig}, {12, 100h}, JobPhase::running);
  JobReport& own = host.add({kBig}, {.cpus = 8, .time_limit = 1h, .asked = {kBig}});
  JobReport& guest = host.add({kStd}, {.time_limit = 1h, .asked = {kStd}});
  EXPECT_THAT(host.poll(), IsEmpty());
  own.phase = JobPhase::gone;
  host.poll();
  EXPECT_EQ(guest.partitions, kFast);
  own.phase = JobPhase::waiting;
  host.poll();
  EXPECT_EQ(guest.partitions, PartitionSet{kStd});
}

TEST(Offer, OfAnOverflowIsNotForNamesThatTheSiteExcepts) {
  for (const auto& [yaml, name, offered] :
       {std::tuple("", "nf-ALIGN", false), std::tuple("", "align", true),
        std::tuple("no_overflow_for: []", "nf-ALIGN", true),
        std::tuple("no_overflow_for: ['a*n']", "align", false)}) {
    Host host(yaml, ", overflow: [big]");
    host.fill(kStd);
    const JobRequest request{.time_limit = 1h, .asked = {kStd}, .name = name};
    const JobReport& job = host.add({kStd}, request);
    host.poll();
    EXPECT_EQ(job.partitions.contains(kBig), offered) << name;
    EXPECT_EQ(host.router.explain(request, host.now).objections[kBig].has_value(), !offered);
  }
}

TEST(Offer, IsAllThatAJobGetsWhereBackfillPlansOnlyOnePartition) {
  Host host("");
  Cluster cluster = host.router.cluster();
  cluster.one_reservation_per_job = true;
  ASSERT_FALSE(host.router.update_cluster(cluster));
  host.poll();
  EXPECT_EQ(host.router.route({.time_limit = 1h}, host.now).partitions, PartitionList{kStd});
}

TEST(Offer, LeavesAJobItsOwnLimitInASlowHome) {
  Host host("", ", speed: 0.5");
  host.poll();
  const Decision decision = host.router.route({.time_limit = 1h}, host.now);
  EXPECT_EQ(decision.partitions.members(), kAll);
  EXPECT_FALSE(decision.time_limit);
}

TEST(Offer, CostsAJobItsAgeOnlyWhileItHasHardlyAny) {
  BusyHost host;
  host.fill(kOld);
  JobReport& young = host.add(kAll);
  JobReport& old = host.add(kAll);
  old.submit -= 1h;
  young.given_limit = old.given_limit = 2h;
  young.keeps_age = old.keeps_age = false;
  host.poll();
  EXPECT_EQ(young.partitions, kFast);
  EXPECT_EQ(old.partitions, kAll);
}

TEST(Offer, GivesWayToListsWhereShuntCannotPoll) {
  for (const char* yaml : {"observe: false", "max_moves_per_minute: 0"}) {
    Host host(yaml);
    EXPECT_EQ(host.router.route({.time_limit = 1h}, host.now).time_limit, 2h) << yaml;
  }
}

TEST(Revert, GivesEveryWaitingJobBackWhatItAskedForUnlessItsHomeCannotRunIt) {
  BusyHost host("mode: revert\ntrial: 1d\nmax_moves_per_minute: 0");
  JobReport& stretched = host.add(kAll);
  stretched.given_limit = 2h;
  stretched.nudge = 300;
  stretched.keeps_age = false;
  const JobReport& too_wide = host.add({kBig}, {.cpus = 9, .time_limit = 1h});
  EXPECT_THAT(host.poll(), SizeIs(1));
  EXPECT_EQ(stretched.partitions, PartitionSet{kStd});
  EXPECT_EQ(stretched.given_limit, 1h);
  EXPECT_EQ(stretched.nudge, 0);
  EXPECT_EQ(too_wide.partitions, PartitionSet{kBig});
  EXPECT_THAT(host.poll(), IsEmpty());
  EXPECT_EQ(host.router.status(host.now).jobs_without_home, 1U);
  EXPECT_EQ(host.router.route({.cpus = 9}, host.now).outcome, Outcome::reverted);
}

TEST(Trial, GivesAndTakesPartitionsAndNudgesAtEachSwitch) {
  BusyHost host("trial: 1h\nnudge: true\npriority: {fairshare: 10000, age: 1000}");
  host.fill(kOld);
  JobReport& job = host.add_waiting({kStd}, {.time_limit = 10min});
  job.paused = true;
  job.nudge = 0;
  std::set<Mode> seen;
  for (int period = 1; period <= 8; ++period) {
    host.now = 1h * period;
    host.poll();
    const Mode mode = host.router.status(host.now).mode;
    seen.insert(mode);
    EXPECT_EQ(job.partitions, mode == Mode::enforce ? kFast : PartitionSet{kStd}) << period;
    EXPECT_EQ(job.nudge > 0, mode == Mode::enforce) << period;
    EXPECT_THAT(host.poll(), IsEmpty());
    EXPECT_LE(host.router.quiet_until(), 1h * (period + 1));
  }
  EXPECT_THAT(seen, SizeIs(2));
}

TEST(JobTable, GroupsTheLikeJobsOfOneOwnerHoweverOftenTheyAreRead) {
  const Directory directory;
  JobTable table;
  const auto show = [&](std::uint64_t id, std::uint32_t user, Seconds now) {
    const auto owner = std::make_shared<JobOwner>(directory, Origin{.user = user}, "", "");
    const JobNeeds needs{.submitter = owner.get(), .earliest_start = now + 0.1s};
    TrackedJob* known = table.find(id);
    return table.regroup(known != nullptr ? *known : table.add(id), {.needs = &needs}, {}, now);
  };
  EXPECT_TRUE(show(1, 1000, 100s) && show(2, 1000, 100s) && show(3, 1001, 100s));
  EXPECT_THAT(table.groups(), SizeIs(2));
  EXPECT_FALSE(show(1, 1000, 500s) || show(2, 1000, 500s) || show(3, 1001, 500s));
}

}  // namespace
}  // namespace shunt
