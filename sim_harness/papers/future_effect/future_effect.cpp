// The future-effect paper's exact results. Its simulations are in future_effect_simulation.cpp.
#include "policy_core/queueing/future_effect.hpp"

#include <fmt/core.h>

#include <array>

#include "sim_harness/papers/common/hosts.hpp"
#include "sim_harness/papers/future_effect/beam_search.hpp"

namespace shunt::reproduce {
namespace future {

void simulate(const Effort& effort, Findings& findings);

namespace {

sim::Scenario example_jobs(const Hosts& hosts, std::initializer_list<double> arrivals) {
  sim::Trace trace;
  for (const double arrival : arrivals)
    trace.jobs.push_back({.submit = arrival, .run = 10, .limit = 10});
  return hosts.scenario_of(std::move(trace));
}

/// The mean completion time when the job at position `moved`, if any, goes to the slower server.
double example_response(double slower_speed, std::optional<std::size_t> moved) {
  const Hosts hosts(std::array<double, 2>{1.0, slower_speed});
  const sim::Scenario scenario = example_jobs(hosts, {0, 3, 7, 28, 35});
  std::vector<PartitionIndex> assignment(scenario.trace.jobs.size());
  if (moved) assignment[*moved] = 1;
  return mean_response(scenario, hosts.follow(scenario, assignment));
}

void check_example(std::vector<Claim>& claims) {
  const auto check = [&](const char* what, double paper, double ours) {
    claims.push_back(Claim{"Example", what}.is_near(paper, ours, 1e-9));
  };
  const double all_fast = example_response(0.5, std::nullopt);
  check("mean completion on the fast server alone", 15.4, all_fast);
  check("with job 2 on the slow server", 13.2, example_response(0.5, 1));
  check("with job 3 on the slow server", 14.0, example_response(0.5, 2));
  claims.push_back(Claim{"Example", "moving job 2 still pays at a third of the speed"}.is_at_most(
      15.4, example_response(1.0 / 3, 1)));

  const Hosts hosts(std::array<double, 2>{1.0, 0.5});
  const sim::Scenario scenario = example_jobs(hosts, {0, 3, 7, 28, 35});
  check("under soonest-completion", 14.0,
        mean_response(scenario, hosts.route(scenario, {"soonest-completion"})));
  check("under the ideal assignment, exact", 13.2,
        mean_response(scenario, hosts.follow(scenario, beam_search(scenario, 32))));
  const sim::Scenario without = example_jobs(hosts, {0, 7, 28, 35});
  const double rest = mean_response(without, hosts.follow(without, std::vector<PartitionIndex>(4)));
  check("what job 2 costs all jobs on the fast server", 31, 5 * all_fast - 4 * rest);
}

void check_weights(Findings& findings) {
  constexpr std::array kService{1.054, 1.118, 1.198, 1.303, 1.448, 1.664, 2.023, 2.740, 4.889};
  constexpr std::array kBacklog{1.111, 1.250, 1.429, 1.667, 2.000, 2.500, 3.333, 5.000, 10.000};
  constexpr double kLastDigit = 0.001;
  for (std::size_t i = 0; i < kService.size(); ++i) {
    const double load = static_cast<double>(i + 1) / 10;
    const FutureWeights weights = future_weights(load, 1);
    findings.claims.push_back(Claim{"Weights", fmt::format("a1 at load {}", load)}.is_near(
        kService[i], weights.service, kLastDigit / kService[i]));
    findings.claims.push_back(Claim{"Weights", fmt::format("a2 at load {}", load)}.is_near(
        kBacklog[i], weights.backlog, kLastDigit / kBacklog[i]));
  }
}

void check_equal_speeds(const Effort& effort, std::vector<Claim>& claims) {
  const Hosts hosts(std::array<double, 3>{1.0, 1.0, 1.0});
  const sim::Scenario scenario = hosts.arrivals(Exponential{100}, 0.8, 24'000, effort.seed);
  claims.push_back(
      Claim{"Equal speeds", "jobs that future-cost and least-work treat differently"}.is_near(
          0,
          count_differing_jobs(hosts.route(scenario, {"future-cost"}),
                               hosts.route(scenario, {"least-work"})),
          0));
}

}  // namespace
}  // namespace future

Findings reproduce_future_effect(const Effort& effort) {
  Findings findings;
  findings.remarks = {
      "The scan has no title page, and Figures 2 to 4 cannot be read in it. Where the text gives "
      "words and no number, the bound in the table is our reading of them.",
      "Algorithms 1 to 5 are proportional, min-mean, soonest-completion, future-cost and "
      "future-cost-simple, which learn the load by themselves. The scan's formula for algorithm 5 "
      "lacks its first term: it is x + w / (1 - load).",
      "In the example the ideal assignment is exact. In the simulations it is the better of two "
      "searches that move one job at a time until none moves, from a beam search's result and from "
      "algorithm 3's, so the true ideal may be lower still. The split by size is that of the same "
      "search from algorithm 5, which gives the paper's table."};
  future::check_example(findings.claims);
  future::check_weights(findings);
  future::check_equal_speeds(effort, findings.claims);
  future::simulate(effort, findings);
  return findings;
}

}  // namespace shunt::reproduce
