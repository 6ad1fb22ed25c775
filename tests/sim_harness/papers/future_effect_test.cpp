#include <gtest/gtest.h>

#include <array>

#include "sim_harness/papers/common/hosts.hpp"
#include "sim_harness/papers/future_effect/beam_search.hpp"
#include "sim_harness/papers/future_effect/local_search.hpp"

namespace shunt::reproduce {
namespace {

TEST(FutureEffect, TheSearchLeavesNoMoveThatPays) {
  const Hosts hosts(std::array{4.0, 2.0, 1.0});
  const sim::Scenario scenario = hosts.arrivals(Exponential{100}, 0.9, 150, 1);
  const auto cost = [&](const std::vector<PartitionIndex>& assignment) {
    return mean_response(scenario, hosts.follow(scenario, assignment));
  };
  const auto found = improve_by_moves(scenario, std::vector<PartitionIndex>(150));
  const double least = cost(found);
  for (std::size_t move = 0; move < 3 * found.size(); ++move) {
    auto moved = found;
    moved[move / 3] = move % 3;
    EXPECT_GE(cost(moved), least - 1e-6) << move;
  }
}

TEST(FutureEffect, MovesMendTheBeamAtAHighLoad) {
  const Hosts hosts(std::array{4.0, 2.0, 1.0});
  const sim::Scenario scenario = hosts.arrivals(Exponential{100}, 0.9, 12'000, 1);
  const auto beam = beam_search(scenario, 12);
  EXPECT_LT(mean_response(scenario, hosts.follow(scenario, improve_by_moves(scenario, beam))),
            0.9 * mean_response(scenario, hosts.follow(scenario, beam)));
}

// The values are from a separate simulation. With the cluster's load for every server, algorithm 4
// is 2 to 3% worse than algorithm 5.
TEST(FutureEffect, AlgorithmFourWeighsEachServerByItsOwnLoad) {
  const Hosts hosts(std::array{4.0, 2.0, 1.0});
  for (const auto& [load, four, five] :
       {std::array{0.5, 39.98, 39.77}, {0.7, 52.63, 52.38}, {0.9, 100.85, 101.00}}) {
    const sim::Scenario scenario = hosts.arrivals(Constant{100}, load, 72'000, 1);
    const double full = mean_response(scenario, hosts.route(scenario, {"future-cost"}));
    const double simple = mean_response(scenario, hosts.route(scenario, {"future-cost-simple"}));
    EXPECT_NEAR(full / simple, four / five, 0.005) << load;
    EXPECT_NEAR(full, four, (load < 0.9 ? 0.015 : 0.08) * four) << load;
  }
}

}  // namespace
}  // namespace shunt::reproduce
