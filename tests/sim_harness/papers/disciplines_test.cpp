#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/papers/taxonomy/message_overhead.hpp"
#include "sim_harness/papers/taxonomy/service_rules.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

using testing::exact_job;

testing::ReplayCase on_servers(std::initializer_list<std::uint32_t> cpus,
                               std::vector<TraceJob> jobs) {
  Config config{.policy = {"all-partitions"}};
  for (const std::uint32_t count : cpus) {
    add_partition(config.cluster, std::to_string(config.cluster.partitions.size()), count);
  }
  return {config, std::move(jobs)};
}

/// User 1 submits jobs 0, 1, 2 and, a little later, 5; user 2 submits 3, and user 3 submits 4.
std::string order_on_one_server(const ReplayOptions& options) {
  const auto starts = on_servers({1}, {exact_job(0, 9), exact_job(0, 8), exact_job(0, 7),
                                       exact_job(0, 3, 2), exact_job(0, 5, 3), exact_job(1, 4)})
                          .starts(options);
  std::string order = "012345";
  std::ranges::sort(order, {}, [&](char job) { return starts[job - '0']; });
  return order;
}

TEST(Disciplines, ServeSourcesInTheirOwnOrders) {
  const auto order = [](const char* name) {
    return order_on_one_server(discipline_options(name, 1));
  };
  EXPECT_EQ(order("cyclic-limited"), "034125");
  EXPECT_EQ(order("cyclic-gated"), "012345");
  EXPECT_EQ(order("cyclic-batch"), "012345");
  EXPECT_EQ(order("cyclic-exhaustive"), "012534");
  EXPECT_EQ(order("shortest-job"), "354210");
  EXPECT_EQ(order("longest-queue").substr(0, 3), "012");
  EXPECT_EQ(order_on_one_server({.scheduler = cyclic_service({.visits = 2})}), "013425");
  EXPECT_EQ(order_on_one_server({.scheduler = cyclic_service({.batch = 2, .visits = 2})}),
            "012534");
}

TEST(Disciplines, RandomServiceDrawsSourcesNotJobs) {
  int busy_source_first = 0;
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    busy_source_first += order_on_one_server({.scheduler = random_service(seed)})[0] == '0' ? 1 : 0;
  }
  EXPECT_NEAR(busy_source_first, 200, 40);
}

TEST(Disciplines, ABatchStaysWithItsServerWhileGatedServiceShares) {
  const auto test = on_servers({1, 1}, {exact_job(0, 5), exact_job(0, 5)});
  EXPECT_EQ(test.starts(discipline_options("cyclic-batch", 1)), (std::vector<double>{0, 5}));
  EXPECT_EQ(test.starts(discipline_options("cyclic-gated", 1)), (std::vector<double>{0, 0}));
}

TEST(Disciplines, AWideJobIsNotPassedAndTakesRoomWhereverThereIsSome) {
  const ReplayOptions limited = discipline_options("cyclic-limited", 1);
  const std::vector jobs{exact_job(0, 9), exact_job(1, 5, 2, 2), exact_job(2, 1, 3)};
  EXPECT_EQ(on_servers({2}, jobs).starts(limited), (std::vector<double>{0, 9, 14}));
  EXPECT_EQ(on_servers({2, 2}, jobs).starts(limited), (std::vector<double>{0, 1, 2}));
}

TEST(Disciplines, CyclicSplittingKeepsATurnForEachSource) {
  const auto test = on_servers(
      {1, 1}, {exact_job(0, 5), exact_job(1, 5, 2), exact_job(2, 5, 2), exact_job(3, 5)});
  EXPECT_EQ(test.starts(discipline_options("cyclic-splitting", 1)),
            (std::vector<double>{0, 5, 2, 7}));
}

TEST(Disciplines, LoseNoJobOverfillNothingAndRepeatThemselves) {
  for (std::uint64_t seed = 1; seed < 40 && !HasFailure(); ++seed) {
    const testing::ReplayCase test = testing::random_case(seed, seed % 3 == 0);
    for (const Discipline& discipline : disciplines()) {
      SCOPED_TRACE(std::string(discipline.name) + ", seed " + std::to_string(seed));
      const ReplayOptions options = discipline.options(seed);
      testing::expect_feasible(test.scenario, test.replay(options));
      EXPECT_EQ(test.starts(options), test.starts(options));
    }
  }
}

TEST(MessageOverhead, SplittingPaysTwoMessagesForEachJobAtEachEnd) {
  const auto test = on_servers({1}, {exact_job(0, 10), exact_job(0, 10), exact_job(99, 1)});
  std::vector<double> delivered;
  EXPECT_EQ(test.starts({.scheduler = cyclic_splitting_with_overhead(1, delivered)}),
            (std::vector<double>{2, 14, 101}));
  EXPECT_EQ(delivered, (std::vector<double>{14, 26, kNever}));
}

TEST(MessageOverhead, CyclicServicePaysForEachPollAndOnceForABatch) {
  const auto test = on_servers({1}, {exact_job(0, 10, 2), exact_job(0, 10, 2), exact_job(9, 1, 3)});
  std::vector<double> delivered;
  // A poll takes 4: the first finds user 1 without jobs.
  EXPECT_EQ(test.starts({.scheduler = cyclic_service_with_overhead(1, delivered)}),
            (std::vector<double>{8, 18, 33}));
  EXPECT_EQ(delivered, (std::vector<double>{30, 30, kNever}));
}

}  // namespace
}  // namespace shunt::sim
