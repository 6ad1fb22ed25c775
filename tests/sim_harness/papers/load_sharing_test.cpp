#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "policy_core/queueing/station.hpp"
#include "policy_core/support/random.hpp"
#include "sim_harness/papers/taxonomy/closed_forms.hpp"
#include "sim_harness/papers/threshold_probing/probing_model.hpp"
#include "sim_harness/papers/threshold_probing/probing_node.hpp"

namespace shunt {
namespace {

constexpr std::array kAlgorithms{Probing::forward, Probing::reverse, Probing::random};

/// The mean jobs and the probability of awaiting one, by following the chain's transitions one at a
/// time until nothing changes.
std::pair<double, double> follow_chain(const NodeChain& chain) {
  constexpr std::size_t kLevels = 40;
  constexpr double kTick = 0.15;
  const std::size_t full = chain.servers + chain.threshold;
  std::array<double, 2 * kLevels> mass{1};
  const auto flow = [&, p = mass.data()](std::size_t from, std::size_t to, double rate,
                                         double* next) {
    if (to >= 2 * kLevels) return;
    next[from] -= p[from] * rate * kTick;
    next[to] += p[from] * rate * kTick;
  };
  for (int tick = 0; tick < 1000; ++tick) {
    auto next = mass;
    for (std::size_t state = 0; state < mass.size(); ++state) {
      const std::size_t jobs = state / 2;
      const bool awaiting = state % 2 == 1;
      const double ending = static_cast<double>(std::min(jobs, chain.servers)) * chain.service_rate;
      const double fetching = !awaiting && jobs <= full ? chain.fetch_probability : 0;
      flow(state, state + 2, jobs < full ? chain.arrivals_with_room : chain.arrivals_without_room,
           next.data());
      if (jobs > 0) flow(state, state - 2, ending * (1 - fetching), next.data());
      if (jobs > 0) flow(state, state - 1, ending * fetching, next.data());
      if (jobs > full) flow(state, state - 2, chain.surrender_rate, next.data());
      if (awaiting) flow(state, state + 1, chain.transfer_rate, next.data());
      if (!awaiting && jobs < full) {
        const auto places = static_cast<double>(full - jobs);
        flow(state, state + 1, chain.offer_rate + places * chain.idle_fetch_rate, next.data());
      }
    }
    mass = next;
  }
  std::pair<double, double> means;
  for (std::size_t level = 0; level < kLevels; ++level) {
    means.first += static_cast<double>(level) * (mass[2 * level] + mass[2 * level + 1]);
    means.second += mass[2 * level + 1];
  }
  return means;
}

TEST(ProbingNode, MatchesTheChainFollowedStepByStep) {
  const NodeChain chain{2, 1, 0.7, 0.4, 1.1, 0.8, 0.3, 0.6, 0.2, 0.25};
  const NodeState state = solve_node(chain).value_or(NodeState{});
  const auto [jobs, awaiting] = follow_chain(chain);
  EXPECT_NEAR(state.jobs, jobs, 1e-6);
  EXPECT_NEAR(state.awaiting, awaiting, 1e-6);
}

TEST(ProbingNode, IsErlangsQueueWhenAloneEvenWithThousandsOfServers) {
  const NodeChain chain{.servers = 3000, .arrivals_with_room = 2970, .arrivals_without_room = 2970};
  EXPECT_NEAR(solve_node(chain).value_or(NodeState{}).jobs,
              2970 * (1 + Station{3000}.mean_wait(2970)), 1e-6);
  EXPECT_FALSE(solve_node({.arrivals_without_room = 1}));
}

TEST(ProbingModel, ConservesJobsAndLiesAboveThePooledBound) {
  Random random(1);
  for (int round = 0; round < 60; ++round) {
    ProbingSystem system{kAlgorithms.at(round % 3), {}, random.uniform() * 3, 1 + random.below(4)};
    for (int c = 0; c < 3; ++c) {
      const double speed = 0.8 + 0.4 * random.uniform();
      system.classes.push_back({0.7 * speed * random.uniform(), 1 / speed, random.below(4),
                                0.5 + random.uniform(), 1 + random.below(9), 1 + random.below(2)});
    }
    const ProbingSolution solution = solve_probing(system);
    ASSERT_EQ(solution.classes.size(), 3U) << round;
    double surplus = 0;
    for (std::size_t c = 0; c < 3; ++c) {
      const ClassFlows& flows = solution.classes[c];
      EXPECT_NEAR(flows.throughput, system.classes[c].arrival_rate + flows.received - flows.sent,
                  1e-7);
      surplus += static_cast<double>(system.classes[c].nodes) * (flows.sent - flows.received);
    }
    EXPECT_NEAR(surplus, 0, 1e-6);
    EXPECT_GT(solution.mean_response, pooled_response(system.classes));
    EXPECT_LT(solution.iterations, 200U);
  }
}

TEST(ProbingModel, HasTheKnownSolutionsForLikeNodesWithoutDelay) {
  // With threshold 0 a probe finds a node busy with the probability of the load.
  const auto response = [](Probing algorithm) {
    return solve_probing({algorithm, {{.arrival_rate = 0.8}}, 0, 3}).mean_response;
  };
  EXPECT_NEAR(response(Probing::forward), 1 / (1 - std::pow(0.8, 4)), 1e-5);
  EXPECT_NEAR(response(Probing::random), 1 / (1 - 0.8 * 0.8), 1e-5);
}

TEST(ProbingModel, SharesNothingUnderHighThresholds) {
  for (const Probing algorithm : kAlgorithms) {
    const ProbingSystem system{algorithm, {{0.5, 1, 60}, {0.1, 2, 60}}, 1};
    const double unshared = (1 + 0.25) / 0.6;
    EXPECT_NEAR(solve_probing(system).mean_response, unshared, 1e-6);
    EXPECT_NEAR(unshared_response(system.classes), unshared, 1e-9);
  }
}

TEST(ProbingModel, CarriesAnOverloadedClassButNotAnOverloadedSystem) {
  EXPECT_LT(solve_probing({Probing::forward, {{1.3}, {0.1}}, 0.1}).mean_response, 5);
  EXPECT_EQ(solve_probing({Probing::forward, {{1.3}, {0.8}}, 0.1}).mean_response, kInfinite);
  // Nodes that probe only when a job ends cannot take enough if few jobs ever end there.
  EXPECT_EQ(solve_probing({Probing::reverse, {{1.8}, {0.01}}, 0.1}).mean_response, kInfinite);
  EXPECT_LT(solve_probing({Probing::reverse, {{1.8}, {0.01}}, 0.01, 2, 50}).mean_response, 9);
}

TEST(ProbingModel, FindsTheThresholdsThatAFullSearchDoes) {
  for (const Probing algorithm : kAlgorithms) {
    for (const double delay : {0.1, 4.0}) {
      ProbingSystem system{algorithm, {{0.8, 1}, {0.16, 5}}, delay};
      const double found = solve_probing(with_optimal_thresholds(system)).mean_response;
      for (std::size_t pair = 0; pair < 48; ++pair) {
        system.classes[0].threshold = pair / 4;
        system.classes[1].threshold = pair % 4;
        EXPECT_LE(found, solve_probing(system).mean_response * (1 + 1e-5));
      }
    }
  }
}

TEST(PooledBound, IsMMKForEqualSpeedsAndUsesTheFastServerFirst) {
  EXPECT_NEAR(
      pooled_response({{.arrival_rate = 0.9, .nodes = 10}, {.arrival_rate = 0.7, .nodes = 10}}),
      taxonomy::fcfs_response(20, 0.8), 1e-9);
  // Service rates 2 and then 3, arrivals 1: the masses are 1, 1/2, 1/6 and so on, with 9/14 jobs.
  EXPECT_NEAR(pooled_response({{0.5, 1}, {0.5, 0.5}}), 9.0 / 14, 1e-9);
}

TEST(TaxonomyFormulas, GiveTheKnownQFactors) {
  EXPECT_NEAR(taxonomy::exhaustive_service_q(3, 0.8), 0.3251, 5e-5);
  EXPECT_NEAR(taxonomy::longest_queue_q(3, 0.8), 0.3598, 5e-5);
  EXPECT_NEAR(taxonomy::random_splitting_q(1, 0.6), 1, 1e-12);
  EXPECT_NEAR(taxonomy::fixed_partition_q(3, 0.6, 3), 1, 1e-12);
  EXPECT_EQ(taxonomy::fixed_partition_q(3, 0.4, 1), 0);
}

TEST(TaxonomyFormulas, ReduceToTheSingleServerQueues) {
  EXPECT_NEAR(taxonomy::shortest_queue_wait(1, 0.8), 4, 1e-9);
  EXPECT_NEAR(taxonomy::constant_service_wait(1, 0.8), 2, 1e-7);
  EXPECT_NEAR(taxonomy::batch_wait(0.8, 1), 4, 1e-9);
  EXPECT_NEAR(taxonomy::batch_wait(0.5, 4), 4, 1e-9);
  EXPECT_NEAR(taxonomy::renewal_response(0.8, 1), 5, 1e-6);
  const auto variability = [](std::size_t servers, const std::vector<double>& shares) {
    return taxonomy::cyclic_splitting_variability(servers, 0.5, shares,
                                                  taxonomy::Superposition::stationary_interval);
  };
  EXPECT_NEAR(variability(4, {1}), 0.25, 1e-5);
  EXPECT_NEAR(variability(1, {0.3, 0.7}), 1, 1e-5);
}

}  // namespace
}  // namespace shunt
