#include "sim_harness/papers/threshold_probing/probing_systems.hpp"

#include <fmt/core.h>

#include <array>

#include "policy_core/support/input_error.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/replay/metrics/summary.hpp"
#include "sim_harness/replay/schedulers/run.hpp"

namespace shunt::reproduce::probing {
namespace {

constexpr std::size_t kNodesPerClass = 15;

/// One partition for each node, and the home of one user.
Config config_of(const ProbingSystem& system, std::uint64_t seed) {
  std::string partitions;
  std::string homes;
  std::string thresholds;
  std::string weights;
  std::size_t number = 0;
  for (const NodeClass& node : system.classes) {
    for (std::size_t i = 0; i < node.nodes; ++i) {
      partitions += fmt::format("{{name: n{}, cpus: {}, speed: {}}},", ++number, node.servers,
                                1 / node.service_time);
      homes += fmt::format("{0}: n{0},", number);
      thresholds += fmt::format("{},", node.threshold);
      weights += fmt::format("{},", node.probe_weight);
    }
  }
  std::string policy = fmt::format(
      "name: {}, homes: {{{}}}, thresholds: [{}], probe_weights: [{}], transfer_delay: {:f}s",
      policy_of(system.algorithm), homes, thresholds, weights, system.transfer_delay);
  if (system.algorithm != Probing::random) {
    policy += fmt::format(", probe_limit: {}", system.probe_limit);
  }
  if (system.algorithm == Probing::reverse) policy += ", probe_while_idle: false";
  Config config = value_or_throw(parse_config(
      fmt::format("version: 1\npolicy: {{{}}}\npartitions: [{}]\n", policy, partitions), "paper"));
  config.poll_interval = Seconds{0};
  config.seed = ~seed * 3;  // Unrelated to the workload's draws.
  return config;
}

}  // namespace

ProbingSystem unequal_loads(Probing algorithm, double first, double second, double delay) {
  return {algorithm,
          {{.arrival_rate = first, .nodes = kNodesPerClass},
           {.arrival_rate = second, .nodes = kNodesPerClass}},
          delay};
}

ProbingSystem unequal_speeds(Probing algorithm, double speed, double delay) {
  constexpr double kLoad = 0.8;
  ProbingSystem system = unequal_loads(algorithm, kLoad, kLoad * speed, delay);
  system.classes[1].service_time = 1 / speed;
  return system;
}

std::string describe(const ProbingSystem& system) {
  constexpr std::array kNames{"Forward", "Reverse", "Random"};
  const char* name = kNames.at(static_cast<std::size_t>(system.algorithm));
  const NodeClass& second = system.classes[1];
  if (second.service_time != 1) {
    return fmt::format("{}, speeds 1 and {:g}", name, 1 / second.service_time);
  }
  return fmt::format("{}, loads {} and {}", name, system.classes[0].arrival_rate,
                     second.arrival_rate);
}

std::string_view policy_of(Probing algorithm) {
  constexpr std::array kPolicies{"forward", "reverse", "threshold-random"};
  return kPolicies.at(static_cast<std::size_t>(algorithm));
}

double simulated_response(const ProbingSystem& system, std::size_t jobs, std::uint64_t seed) {
  sim::PoissonWorkload workload{.source_rates = {}, .jobs = jobs, .seed = seed};
  for (const NodeClass& node : system.classes) {
    workload.source_rates.insert(workload.source_rates.end(), node.nodes, node.arrival_rate);
  }
  const Config config = config_of(system, seed);
  const sim::Scenario scenario = sim::prepare_scenario(sim::poisson_trace(workload), config);
  const auto last = static_cast<sim::JobIndex>(jobs);
  return sim::summarise(scenario, sim::replay(scenario, config), last / 10, last).mean_response;
}

}  // namespace shunt::reproduce::probing
