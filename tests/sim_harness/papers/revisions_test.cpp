#include "sim_harness/papers/taxonomy/cyclic_splitting.hpp"
#include "sim_harness/papers/taxonomy/message_overhead.hpp"
#include "sim_harness/papers/taxonomy/service_rules.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

/// Each user has a home, and a partition that runs dry takes waiting jobs from the others.
testing::ReplayCase with_moves(testing::ReplayCase test) {
  test.config.policy = {"reverse"};
  test.config.poll_interval = Seconds{1};
  return test;
}

/// Returns how many jobs were moved.
std::size_t expect_sound_replay(const testing::ReplayCase& test,
                                const SchedulerFactory& scheduler) {
  const ReplayResult result = test.replay({.scheduler = scheduler});
  testing::expect_feasible(test.scenario, result);
  return result.moves;
}

TEST(Revisions, AreTakenByEverySchedulerOfThePaper) {
  for (const SchedulerFactory& scheduler :
       {cyclic_splitting(), random_service(1), cyclic_service({.batch = 3}),
        cyclic_service({.visits = 9, .gated = true}), longest_queue_service(1),
        shortest_job_service()}) {
    std::size_t moves = 0;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
      moves +=
          expect_sound_replay(with_moves(testing::random_case(seed, seed % 3 == 0)), scheduler);
    }
    EXPECT_GT(moves, 20U);
  }
}

TEST(Revisions, OvertakeMessagesWithoutLosingOrDoublingAJob) {
  Config config;
  for (const char* name : {"a", "b", "c"}) add_partition(config.cluster, name, 1);
  Random random(1);
  std::vector<TraceJob> jobs(200);
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    jobs[job] = testing::exact_job(4.0 * static_cast<double>(job), 1 + 12 * random.uniform());
  }
  const testing::ReplayCase test = with_moves({config, jobs});
  std::vector<double> delivered;
  EXPECT_GT(expect_sound_replay(test, cyclic_splitting_with_overhead(1, delivered)), 20U);
  EXPECT_GT(expect_sound_replay(test, cyclic_service_with_overhead(0.5, delivered)), 20U);
}

}  // namespace
}  // namespace shunt::sim
