// Since Slurm 23.02 callbacks run at the same time. tests.cmake adds ThreadSanitizer.

#include <fmt/core.h>

#include <future>
#include <thread>

#include "plugin/observer/observer_thread.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/status/job_note.hpp"
#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

/// Submits and updates jobs until told to stop. Returns how many it has submitted.
std::uint64_t call_back(Gate& gate, const std::atomic<bool>& done, std::uint32_t user) {
  std::uint32_t count = 0;
  while (!done.load(std::memory_order_relaxed)) {
    ++count;
    Request job(1 + count % 500, count % 2 == 0 ? "auto" : nullptr);
    job.user_id = user;
    const Outcome outcome = gate.submit(job, nullptr);
    EXPECT_NE(outcome, Outcome::internal_error);
    const auto note = find_note(text_of(job.admin_comment));
    EXPECT_EQ(text_of(job.partition), note ? note->partitions : "");
    set_job_id(job, 100 + count % 50);
    EXPECT_TRUE(gate.modify(job, user));
    std::this_thread::sleep_for(std::chrono::milliseconds{3});
  }
  return count;
}

TEST_F(FakeSite, CallbacksRunBesidePollsEditsSavesAndMovesUnderEveryPolicy) {
  JobId next = 100;
  controller->on_read_jobs = [&] {
    if (++next % 7 == 0) throw std::runtime_error("no answer");
    std::vector<QueuedJob> jobs = waiting_jobs(12);
    QueuedJob& finished = jobs.emplace_back(waiting_job(next));
    finished.user = next % 4;
    finished.phase = JobPhase::finished;
    finished.end = finished.submit = controller->now();
    finished.start = finished.end - Seconds{next};
    return jobs;
  };
  Gate& gate = observer->gate();
  std::atomic<bool> done = false;
  std::vector<std::future<std::uint64_t>> callers;
  for (std::uint32_t user = 0; user < 4; ++user) {
    callers.push_back(
        std::async(std::launch::async, call_back, std::ref(gate), std::cref(done), user));
  }
  std::uint64_t routed = 0;
  const auto run_with = [&](const std::string& config) {
    replace_file(folder + "/shunt.yaml",
                 "version: 1\nsize: estimate\nlearning: {min_jobs: 2}\n"
                 "partitions: [{name: a, cpus: 8}, {name: b, cpus: 8, speed: 0.5}]\n" +
                     config);
    for (int step = 0; step < 4; ++step) {
      controller->down = step == 2 ? "b" : "";
      controller->advance(step == 3 ? 100 : 10);  // The last outdates the poll.
      for (const std::uint64_t enough = gate.submissions() + 8; gate.submissions() < enough;) {
        std::this_thread::sleep_for(std::chrono::milliseconds{1});
      }
      observer->step();
    }
    EXPECT_THAT(controller->errors, testing::Each(testing::HasSubstr("polling failed"))) << config;
    EXPECT_GT(status().counts.routed, routed) << config;
    routed = status().counts.routed;
  };
  for (const std::string_view policy : policy_names()) {
    if (policy != "fixed-cutoffs") run_with(fmt::format("policy: {}", policy));
  }
  run_with("policy: {name: fixed-cutoffs, cutoffs: [1h]}");
  run_with("policy: sita-e\nobserve: false");
  stop_observer(observer).wait();

  done = true;
  std::uint64_t submitted = 0;
  for (auto& caller : callers) submitted += caller.get();
  EXPECT_EQ(gate.submissions(), submitted);
}

// Slurm unloads a plugin while it holds the locks that the observer's request is waiting for.
TEST_F(FakeSite, StoppingSavesAtOnceWhileTheControllerDoesNotAnswer) {
  write_config("policy: sita-e");
  controller->on_read_jobs = [] { return waiting_jobs(3); };
  step_after(0);
  std::promise<void> asked;
  std::promise<void> answered;
  controller->on_read_jobs = [&] {
    asked.set_value();
    answered.get_future().wait();
    return waiting_jobs(5);
  };
  controller->advance(10);
  auto step = std::async(std::launch::async, [&] { return observer->step(); });
  asked.get_future().wait();
  EXPECT_EQ(submit(10), "a");

  EXPECT_EQ(stop_observer(observer).wait_for(std::chrono::minutes{1}), std::future_status::ready);
  const std::string saved = read_file(folder + "/state.json", 1U << 20U);
  answered.set_value();
  EXPECT_EQ(step.get(), std::nullopt);
  // The late answer is dropped, since a successor may be using the folder by now.
  EXPECT_EQ(read_file(folder + "/state.json", 1U << 20U), saved);
  EXPECT_EQ(status().state, "stopped");
  EXPECT_EQ(status().jobs_learned, 3U);
}

}  // namespace
}  // namespace shunt::plugin
