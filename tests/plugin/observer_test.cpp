// What a real controller cannot be made to do on cue. tests/slurm has the rest.

#include <cmath>

#include "plugin/observer/poll_pace.hpp"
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
    EXPECT_TRUE(observer->gate().modify(job, 1000));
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

TEST_F(FakeSite, EditsOfALargeArrayCostUnderAHundredthOfTheTimeAndNodesAreStillWatched) {
  write_config("policy: least-work");
  step_after(0);
  std::vector<QueuedJob> tasks = waiting_jobs(2000);
  for (QueuedJob& job : tasks) {
    job.submission = 1;
    job.task = job.id;
    job.admin_comment.clear();
  }
  int readings = 0;
  controller->on_read_jobs = [&] {
    ++readings;
    controller->advance(0.2);
    return tasks;
  };
  for (int step = 0; step < 100; ++step) {
    Request edit(NO_VAL);
    set_job_id(edit, 1);
    observer->gate().modify(edit, 1000);
    controller->down = step % 2 == 0 ? "a" : "b";
    step_after(5);
    ASSERT_EQ(submit(10), step % 2 == 0 ? "b" : "a") << step;
  }
  EXPECT_GT(readings, 10) << "regular polls are 50 s apart, so the others came early";
  EXPECT_LE(readings * 0.2, 0.01 * 500);
}

TEST(IdleWatch, NoticesAPartitionThatFillsAndEmptiesBetweenTwoPolls) {
  Cluster cluster;
  add_partition(cluster, "a", 8, 1);
  IdleWatch watch;
  const auto has_emptied = [&](double idle_cpus, double waiting_jobs) {
    const PartitionLoad load{.idle_cpus = idle_cpus, .waiting_jobs = waiting_jobs};
    return watch.has_emptied(cluster, {&load, 1});
  };
  EXPECT_FALSE(has_emptied(8, 10)) << "the poll came just before Slurm started the next job";
  EXPECT_FALSE(has_emptied(0, 10));
  EXPECT_FALSE(has_emptied(1, 10));
  EXPECT_TRUE(has_emptied(2, 10));
  EXPECT_FALSE(has_emptied(8, 0)) << "with nobody waiting, it is offered without a poll";
  EXPECT_FALSE(has_emptied(8, 4)) << "these are the jobs that were offered it";
}

TEST(PollPace, AllowsAFewEarlyPollsInARowButAddsAtMostHalfInTheLongRun) {
  PollPace pace(true, 250);
  pace.record(Seconds{0.4}, 20'000);
  ASSERT_EQ(pace.interval(Seconds{10}), Seconds{100});
  const auto taken_between = [&](int from, int to) {
    int taken = 0;
    for (int second = from; second < to; ++second) {
      if (pace.take_early_poll(Seconds{static_cast<double>(second)})) ++taken;
    }
    return taken;
  };
  EXPECT_EQ(taken_between(0, 10), 3);
  EXPECT_EQ(taken_between(10, 10'010), 50);
  EXPECT_EQ(taken_between(-5000, -4800), 1) << "after the clock has been set back";
}

TEST(PollPace, KeepsItsEarlyPollsWhenTheQueueSuddenlyGrows) {
  PollPace pace(true, 250);
  ASSERT_TRUE(pace.take_early_poll(Seconds{0}));
  pace.record(Seconds{0.4}, 20'000);
  EXPECT_TRUE(pace.take_early_poll(Seconds{1}));
}

TEST_F(FakeSite, PollsGoOnWhenTheClockIsSetBack) {
  write_config("policy: least-work");
  step_after(0);
  step_after(-86400);
  step_after(10);
  EXPECT_EQ(status().polls, 3U);
}

TEST_F(FakeSite, NoJobIsRoutedByAReadingThatTheStampCannotVouchFor) {
  write_config("policy: all-partitions\npoll_interval: 1h");
  step_after(0);
  controller->stamp = static_cast<std::time_t>(FakeController::kStart) + 10;
  step_after(10.1);
  controller->down = "b";  // Within the same second.
  step_after(0.2);
  EXPECT_EQ(submit(10), "");
  step_after(1);
  EXPECT_EQ(submit(10), "a");
}

TEST_F(FakeSite, PollsGoOnWhilePartitionsNeverStopChanging) {
  write_config("policy: all-partitions\npoll_interval: 1s");
  for (int step = 0; step < 20; ++step) {
    controller->stamp = std::lround(controller->now().count());
    step_after(0.5);
  }
  EXPECT_GE(status().polls, 5U);
  EXPECT_EQ(submit(10), "");
}

TEST_F(FakeSite, AnExemptionBeginsWhenTheNameAppearsAndOutlastsTheDirectory) {
  write_config("policy: all-partitions\nexempt_users: [guest]");
  step_after(0);
  EXPECT_EQ(submit(10), "a,b");
  controller->users = {{"guest", 1000}};
  step_after(61);
  EXPECT_EQ(submit(10), "");
  controller->users.clear();
  step_after(601);
  EXPECT_EQ(submit(10), "");
}

}  // namespace
}  // namespace shunt::plugin
