// What a real controller cannot be made to do on cue. tests/slurm has the rest.

#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST_F(FakeSite, AutoIsTakenOutBeforeTheObserverHasRun) {
  EXPECT_EQ(submit(10, "auto"), "");
  EXPECT_EQ(submit(10, "auto,auto,"), "");
  EXPECT_EQ(submit(10, "auto,x"), "x");
  EXPECT_EQ(submit(10, "x,auto,automatic"), "x,automatic");
  EXPECT_EQ(submit(10, "x,,Auto"), "x,,Auto");
}

TEST_F(FakeSite, AJobFromScrontabIsLeftAlone) {
  write_config("policy: all-partitions");
  step_after(0);
  Request job(10, "auto");
  job.bitflags |= CRON_JOB;
  EXPECT_EQ(observer->gate().submit(job, nullptr), Outcome::scrontab);
  EXPECT_EQ(job.partition, nullptr);
}

TEST_F(FakeSite, AnExceptionInACallbackLeavesTheJobAloneAndIsLoggedOnce) {
  write_config("policy: all-partitions");
  step_after(0);
  for (int round = 0; round < 3; ++round) {
    controller->clock_fails = true;
    Request job(10, "auto");
    EXPECT_EQ(observer->gate().submit(job, nullptr), Outcome::internal_error);
    EXPECT_EQ(job.partition, nullptr);
    EXPECT_EQ(job.admin_comment, nullptr);
    EXPECT_EQ(job.time_limit, 10U);
    EXPECT_TRUE(observer->gate().modify(job));
    EXPECT_TRUE(observer->step().has_value());
    controller->clock_fails = false;
    step_after(1);
  }
  EXPECT_THAT(controller->errors, ElementsAre(HasSubstr("passed through after an error")));
  EXPECT_EQ(submit(10), "a,b");
}

TEST_F(FakeSite, CallbacksStopTrustingTheLoadsWhileAPollHangs) {
  write_config("policy: least-work");
  step_after(0);
  std::vector<std::string> chosen;
  controller->on_read_jobs = [&] {
    chosen.push_back(submit(10));
    controller->advance(60);
    chosen.push_back(submit(10));
    return waiting_jobs(0);
  };
  step_after(10);
  EXPECT_THAT(chosen, ElementsAre("a", "a,b"));
}

TEST_F(FakeSite, SlowPollsTakeLessThanAHundredthOfTheTime) {
  write_config("policy: least-work\npoll_interval: 1s");
  int polls = 0;
  controller->on_read_jobs = [&] {
    ++polls;
    controller->advance(0.1);
    return waiting_jobs(1000);
  };
  for (int step = 0; step < 50; ++step) step_after(2);
  EXPECT_GE(polls, 3);
  EXPECT_LE(polls * 0.1, 0.01 * 100);
}

TEST_F(FakeSite, PollsGoOnWhenTheClockIsSetBack) {
  write_config("policy: least-work");
  step_after(0);
  step_after(-86400);
  step_after(10);
  EXPECT_EQ(status().polls, 3U);
}

TEST_F(FakeSite, AnUpdateBetweenThePollAndTheMoveWins) {
  write_config("policy: {name: reverse, home: a}\nmax_moves_per_minute: 2");
  controller->on_read_jobs = [] { return waiting_jobs(20); };
  std::vector<JobId> admitted;
  controller->on_move = [&](const JobMove& move) {
    Request update(NO_VAL);
    set_job_id(update, move.id);
    if (move.id == 1) {
      EXPECT_TRUE(observer->gate().modify(update));
    }
    set_field(update.admin_comment, move.admin_comment);
    if (!observer->gate().modify(update)) throw std::runtime_error("refused");
    admitted.push_back(move.id);
  };
  step_after(0);
  EXPECT_THAT(admitted, ElementsAre(2));
  EXPECT_THAT(controller->errors, ElementsAre());
}

TEST_F(FakeSite, AMoveThatFailsIsLoggedAndTriedAgainWithinTenMinutes) {
  write_config("policy: sita-e");
  controller->down = "a";
  controller->on_read_jobs = [] { return waiting_jobs(1); };
  int tries = 0;
  controller->on_move = [&](const JobMove& /*move*/) {
    if (++tries == 1) throw std::runtime_error("no answer");
  };
  for (int poll = 0; poll < 12; ++poll) step_after(10);
  EXPECT_EQ(tries, 1);
  EXPECT_EQ(status().counts.moved, 0U);
  EXPECT_THAT(controller->errors,
              ElementsAre(testing::HasSubstr("job 1 stays where it is: no answer")));
  for (int poll = 0; poll < 55 && tries == 1; ++poll) step_after(10);
  EXPECT_EQ(status().counts.moved, 1U);
}

TEST_F(FakeSite, JobsLeaveAPartitionThatStaysDownAtABoundedRateAndNeverInShadowMode) {
  const std::string config = "policy: sita-e\nmax_moves_per_minute: 3\n";
  write_config(config);
  controller->down = "a";
  controller->on_read_jobs = [] { return waiting_jobs(20); };
  std::vector<JobMove> moves;
  controller->on_move = [&](const JobMove& move) { moves.push_back(move); };
  for (int poll = 0; poll < 6; ++poll) step_after(10);
  EXPECT_EQ(moves.size(), 0U);
  step_after(10);
  ASSERT_EQ(moves.size(), 3U);
  EXPECT_EQ(moves[0].partitions, "b");
  EXPECT_EQ(moves[0].limit_minutes, 20U);
  for (int poll = 0; poll < 6; ++poll) step_after(10);
  EXPECT_EQ(moves.size(), 6U);

  write_config(config + "mode: shadow");
  step_after(1);
  for (int poll = 0; poll < 12; ++poll) step_after(10);
  EXPECT_EQ(moves.size(), 6U);
}

}  // namespace
}  // namespace shunt::plugin
