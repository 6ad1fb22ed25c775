// Passes a million jobs of 100,000 users through the plugin's callback and observer, over a
// simulated controller. Prints the submissions so far and the bytes on the heap, ten times.
// Usage: plugin_memory FOLDER

#include <fmt/core.h>
#include <malloc.h>

#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

constexpr JobId kSubmissions = 1'000'000;
constexpr JobId kJobsPerUser = 10;
constexpr JobId kJobsPerPoll = 1000;
constexpr Seconds kBetweenPolls{60};

/// New users keep arriving until the end, so that any memory per user shows as growth.
QueuedJob submit_job(Gate& gate, JobId id, Seconds now) {
  Request request(10 + id % 7 * 240);
  request.user_id = 1000 + (id - 1) / kJobsPerUser;
  request.min_cpus = 1 + id % 8;
  if (gate.submit(request, nullptr) != Outcome::routed) throw std::runtime_error("not routed");
  return queued(request, id, now);
}

/// Each job is seen by three polls: waiting, running and finished.
void age_queue(std::vector<QueuedJob>& queue, Seconds now) {
  std::erase_if(queue, [](const QueuedJob& job) { return job.phase == JobPhase::finished; });
  for (QueuedJob& job : queue) {
    const bool starts = job.phase == JobPhase::waiting;
    job.phase = starts ? JobPhase::running : JobPhase::finished;
    (starts ? job.start : job.end) = now;
    job.needs.reset();
  }
}

void measure_heap(const std::string& folder) {
  replace_file(folder + "/shunt.yaml",
               "version: 1\npartitions: [{name: a}, {name: b, speed: 0.7}, {name: c, speed: 0.5}]");
  auto owned = std::make_unique<FakeController>();
  FakeController& controller = *owned;
  std::vector<QueuedJob> queue;
  controller.on_read_jobs = [&] { return queue; };
  Observer observer({folder + "/shunt.yaml", folder}, std::move(owned));
  observer.step();

  for (JobId id = 1; id <= kSubmissions; ++id) {
    queue.push_back(submit_job(observer.gate(), id, controller.now()));
    if (id % kJobsPerPoll != 0) continue;
    controller.advance(kBetweenPolls.count());
    observer.step();
    age_queue(queue, controller.now());
    if (id % (kSubmissions / 10) != 0) continue;
    const struct mallinfo2 heap = mallinfo2();
    fmt::print("{} {}\n", id, heap.uordblks + heap.hblkhd);
  }
  const Status status = decode_status(read_file(folder + "/status.json", 1U << 20U), "");
  if (status.jobs_learned != kSubmissions) throw std::runtime_error("not every job was learned");
}

}  // namespace
}  // namespace shunt::plugin

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("expected a folder");
  shunt::plugin::measure_heap(argv[1]);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "plugin_memory: {}\n", error.what());
  return 1;
}
