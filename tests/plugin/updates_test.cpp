// Races and refusals, which a real controller cannot be made to show on cue.

#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

using std::chrono::minutes;

/// Partition a is down, so its jobs must move to b, which has half the speed.
struct Updates : FakeSite {
  void start(JobId count, const std::string& settings = "") {
    write_config("policy: sita-e\n" + settings);
    controller->down = "a";
    jobs = waiting_jobs(count);
    serve(jobs);
  }
  void poll(int times) const {
    for (int round = 0; round < times; ++round) step_after(10);
  }
  bool passes_gate(JobId id, std::uint16_t mark) const {
    Request update(NO_VAL);
    set_job_id(update, id);
    update.alloc_resp_port = mark;
    return observer->gate().modify(update, 1000);
  }

  std::vector<QueuedJob> jobs;
};

TEST_F(Updates, AnEditBetweenThePollAndTheMoveWins) {
  start(2);
  controller->on_update = [&](const JobUpdate& update) {
    EXPECT_TRUE(passes_gate(1, 0));
    if (!passes_gate(update.id, kSentByShunt)) return UpdateResult{UpdateResult::Kind::overtaken};
    return carry_out(update, jobs[update.id - 1]);
  };
  poll(3);
  EXPECT_EQ(jobs[0].partitions, "a");
  EXPECT_EQ(jobs[1].partitions, "b");
  EXPECT_THAT(controller->errors, testing::IsEmpty());
}

TEST_F(Updates, TheRecordWithALargeArraysOwnIdIsNotReadAgainBetweenPolls) {
  for (const JobId tasks : {10U, 2000U}) {
    load_plugin(std::make_unique<FakeController>());
    start(tasks);
    for (QueuedJob& job : jobs) {
      job.submission = 1;
      job.task = job.id;
      if (job.id > 1) job.phase = JobPhase::finished;
    }
    int readings = 0;
    controller->on_read_jobs = [&] {
      ++readings;
      return jobs;
    };
    step_after(0);
    ASSERT_EQ(jobs[0].partitions, "b");
    // An edit of any job brings a look, which also reads the jobs that Shunt follows.
    EXPECT_TRUE(passes_gate(tasks + 1, 0));
    readings = 0;
    step_after(1);
    EXPECT_EQ(readings, tasks == 10 ? 2 : 1);
  }
}

TEST_F(Updates, ALimitIsSentAsTheOwnersOwnWithTheMove) {
  start(1);
  jobs[0].user = 1234;
  std::vector<JobUpdate> sent;
  controller->on_update = [&](const JobUpdate& update) {
    return carry_out(sent.emplace_back(update), jobs[0]);
  };
  poll(5);
  // The note goes before the move, and loses its record of the old list after it.
  ASSERT_EQ(sent.size(), 3U);
  EXPECT_EQ(sent[0].placement, Placement{});
  EXPECT_THAT(sent[0].admin_comment.value_or(""), testing::HasSubstr("; was in a;"));
  EXPECT_EQ(sent[1].placement, (Placement{"b", 20}));
  EXPECT_EQ(sent[1].as_user, 1234U);
  EXPECT_EQ(sent[2].placement, Placement{});
  EXPECT_THAT(jobs[0].admin_comment, testing::EndsWith("moves 1; limit 10m stretched to 20m)"));
}

TEST_F(Updates, WhicheverCallIsTheLastBeforeARestartTheJobEndsUpRight) {
  for (const bool outward : {true, false}) {
    for (int calls = 0; calls <= 3; ++calls) {
      const auto restart = [&] {
        load_plugin(std::make_unique<FakeController>());
        controller->down = outward ? "a" : "b";
        serve(jobs);
      };
      write_config("policy: sita-e");
      jobs = waiting_jobs(1);
      jobs[0].least_minutes = outward ? 4 : 8;
      jobs[0].admin_comment = "shunt: a by sita-e (r; size 10m; home a)";
      if (!outward) {
        jobs[0].partitions = "b";
        jobs[0].time_limit = minutes{20};
        jobs[0].admin_comment =
            "shunt: b by sita-e (r; size 10m; home a; time-min 4m stretched to 8m; limit 10m "
            "stretched to 20m)";
      }
      restart();
      int left = calls;
      controller->on_update = [&](const JobUpdate& update) {
        if (left-- <= 0) throw std::runtime_error("no answer");
        return carry_out(update, jobs[0]);
      };
      poll(3);
      restart();
      poll(3);
      SCOPED_TRACE(jobs[0].admin_comment);
      EXPECT_EQ(jobs[0].partitions, outward ? "b" : "a");
      EXPECT_EQ(jobs[0].time_limit, minutes{outward ? 20 : 10});
      EXPECT_EQ(jobs[0].least_minutes, outward ? 8U : 4U);
      EXPECT_THAT(jobs[0].admin_comment,
                  testing::EndsWith(
                      outward ? "moves 1; time-min 4m stretched to 8m; limit 10m stretched to 20m)"
                              : "moves 1)"));
    }
  }
}

TEST_F(Updates, ASilentControllerEndsTheRoundAndIsTriedAgain) {
  start(3);
  int tries = 0;
  controller->on_update = [&](const JobUpdate& update) {
    if (++tries == 1) throw std::runtime_error("no answer");
    return carry_out(update, jobs[update.id - 1]);
  };
  while (tries == 0 && controller->now().count() < FakeController::kStart + 60) poll(1);
  EXPECT_EQ(tries, 1);
  EXPECT_THAT(controller->errors,
              testing::ElementsAre(testing::HasSubstr("job 1 stays as it is: no answer")));
  poll(12);
  EXPECT_EQ(status().counts.moved, 3U);
}

TEST_F(Updates, ARefusedMoveLeavesTheNoteAsItWas) {
  start(1);
  jobs[0].time_limit = minutes{20};
  jobs[0].admin_comment = "shunt: a by sita-e (r; size 10m; limit 10m stretched to 20m)";
  const std::string before = jobs[0].admin_comment;
  controller->on_update = [&](const JobUpdate& update) {
    jobs[0].admin_comment = update.admin_comment.value_or("");
    const bool moves = !update.placement.partitions.empty();
    return moves ? UpdateResult{UpdateResult::Kind::refused, "no"} : UpdateResult{};
  };
  poll(3);
  EXPECT_EQ(status().counts.revisions_refused, 1U);
  EXPECT_EQ(jobs[0].admin_comment, before);
}

TEST_F(Updates, AJobIsRescuedEvenIfItsOwnerMayChangeNothing) {
  start(1);
  controller->down = "b";
  jobs[0].partitions = "b";
  jobs[0].time_limit = minutes{20};
  jobs[0].admin_comment = "shunt: b by sita-e (r; size 10m; limit 10m stretched to 20m)";
  controller->on_update = [&](const JobUpdate& update) {
    return update.as_user ? UpdateResult{UpdateResult::Kind::refused} : carry_out(update, jobs[0]);
  };
  poll(3);
  EXPECT_EQ(jobs[0].partitions, "a");
  EXPECT_EQ(jobs[0].time_limit, minutes{20});
}

TEST_F(Updates, NoJobIsMovedInShadowModeOrOnceItsOwnerHasMovedIt) {
  start(2, "mode: shadow");
  jobs[1].admin_comment = "shunt: b by sita-e (r; size 10m)";
  poll(5);
  EXPECT_EQ(jobs[0].partitions, "a");
  write_config("policy: sita-e");
  poll(5);
  EXPECT_EQ(jobs[0].partitions, "b");
  EXPECT_EQ(jobs[1].partitions, "a");
  EXPECT_EQ(jobs[1].admin_comment, "shunt: left alone (explicit_partition; size 10m)");
}

TEST_F(Updates, AnEditOfAnArrayIsCorrectedOnceThoughSlurmShowsItForEachRecord) {
  write_config("policy: all-partitions");
  step_after(0);
  EXPECT_EQ(submit(100), "a,b");
  Request update(10);
  set_job_id(update, 1);
  for (int record = 0; record < 3; ++record) observer->gate().modify(update, 1000);
  EXPECT_EQ(update.time_limit, 20U);
}

TEST_F(Updates, AnEditIsCorrectedIfAPollCameBetweenJobSubmitAndTheJobsCreation) {
  write_config("policy: all-partitions");
  step_after(0);
  controller->advance(9);
  EXPECT_EQ(submit(100), "a,b");
  step_after(1);
  ASSERT_EQ(status().polls, 2U);
  Request update(10);
  set_job_id(update, 1);
  observer->gate().modify(update, 1000);
  EXPECT_EQ(update.time_limit, 20U);
}

TEST_F(Updates, AnEditOfAnUnseenJobIsLeftAloneIfItMayBeOneThatNamedItsPartition) {
  write_config("policy: all-partitions");
  step_after(0);
  submit(100);
  submit(100, "a");
  Request update(10);
  set_job_id(update, 1);
  observer->gate().modify(update, 1000);
  EXPECT_EQ(update.time_limit, 10U);
}

}  // namespace
}  // namespace shunt::plugin
