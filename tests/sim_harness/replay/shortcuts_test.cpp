// What the engine does for speed must not show in its results.
#include <map>

#include "sim_harness/replay/hold_list.hpp"
#include "sim_harness/replay/waiting_queue.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

TEST(HoldList, ReservesAsASumOverAllHoldsWould) {
  Random random(1);
  HoldList list;
  std::vector<RunningJob> running;
  for (JobIndex job = 0; job < 1500; ++job) {
    // Grows to many blocks, and then empties.
    if (job < 600 && random.below(5) > 0) {
      const RunningJob started{.deadline = static_cast<double>(random.below(40)),
                               .job = job,
                               .cpus = static_cast<std::uint32_t>(1 + random.below(4))};
      for (std::size_t portions = 1 + random.below(2); portions > 0; --portions) {
        running.push_back(started);
        list.insert(started.deadline, job, started.cpus);
      }
    } else if (!running.empty()) {
      const RunningJob ended = running[random.below(running.size())];
      auto portions = std::erase_if(running, [&](auto& each) { return each.job == ended.job; });
      for (; portions > 0; --portions) list.erase(ended.deadline, ended.job);
    }

    constexpr std::uint32_t kIdle = 3;
    const auto not_before = static_cast<double>(random.below(20));
    std::map<double, std::uint32_t> freed{{not_before, 0}};
    std::uint32_t all = kIdle;
    for (const RunningJob& each : running) {
      freed[std::max(not_before, each.deadline)] += each.cpus;
      all += each.cpus;
    }
    const auto cpus = static_cast<std::uint32_t>(1 + random.below(all));
    auto step = freed.begin();
    std::uint32_t idle = kIdle + step->second;
    while (idle < cpus) idle += (++step)->second;
    const Reservation reserved = list.reserve(kIdle, cpus, not_before);
    ASSERT_EQ(std::pair(reserved.time, reserved.spare), std::pair(step->first, idle - cpus)) << job;
  }
  EXPECT_TRUE(running.empty());
}

TEST(WaitingQueue, FindsWhatAScanWouldAsJobsLeaveAndComeBack) {
  Random random(2);
  WaitingQueue queue;
  std::map<JobIndex, WaitingJob> waiting;
  const auto draw = [&](std::size_t end) { return static_cast<std::uint32_t>(random.below(end)); };
  for (JobIndex newest = 1; newest < 3000; ++newest) {
    const JobIndex job = draw(10) == 0 ? draw(newest) : newest;
    if (newest < 1500 && !waiting.contains(job)) {
      queue.insert(waiting[job] = {job, 1 + draw(30), 1.0 * draw(30)});
    }
    const JobIndex from = draw(2) * draw(std::min(newest, 1500U));
    const std::uint32_t room = draw(newest < 1500 ? 8 : 40);
    const auto fits = [&](std::uint32_t cpus, double limit) {
      return cpus <= room && limit < room;
    };
    const auto expected = std::find_if(waiting.lower_bound(from), waiting.end(), [&](auto& entry) {
      return fits(entry.second.cpus, entry.second.limit);
    });
    const WaitingJob* found = queue.find(from, fits);
    ASSERT_EQ(found != nullptr, expected != waiting.end()) << newest;
    if (found == nullptr) continue;
    ASSERT_EQ(found->job, expected->first);
    queue.erase(expected->first);
    waiting.erase(expected);
  }
}

}  // namespace
}  // namespace shunt::sim
