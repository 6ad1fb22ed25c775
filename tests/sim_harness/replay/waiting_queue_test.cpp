#include "sim_harness/replay/waiting_queue.hpp"

#include <gtest/gtest.h>

#include <set>

#include "policy_core/support/random.hpp"

namespace shunt::sim {
namespace {

TEST(WaitingQueue, FindsWhatAnOrderedSetWouldAsJobsLeaveAndComeBack) {
  constexpr std::size_t kJobs = 400;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Random random(seed);
    WaitingQueue queue;
    std::set<JobIndex> expected;
    for (int step = 0; step < 2000; ++step) {
      // Taking the oldest leaves erased jobs in front of those that come back.
      const bool takes_oldest = !expected.empty() && random.below(3) == 0;
      const auto job =
          takes_oldest ? *expected.begin() : static_cast<JobIndex>(random.below(kJobs));
      if (expected.insert(job).second) {
        queue.insert({job, 1, 60});
      } else {
        expected.erase(job);
        queue.erase(job);
      }
      const auto from = static_cast<JobIndex>(random.below(kJobs));
      const WaitingJob* found = queue.find(from, [](std::uint32_t, double) { return true; });
      const auto next = expected.lower_bound(from);
      ASSERT_EQ(found != nullptr ? found->job : kJobs, next != expected.end() ? *next : kJobs)
          << "seed " << seed << ", step " << step;
    }
  }
}

}  // namespace
}  // namespace shunt::sim
