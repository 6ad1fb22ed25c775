#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// The model of Mirchandaney, Towsley and Stankovic: Poisson arrivals, exponential service and
// transfers, and so many nodes that each can be solved alone. Their nodes have one server.
namespace shunt {

enum class Probing : std::uint8_t { forward, reverse, random };

/// Nodes that are alike.
struct NodeClass {
  double arrival_rate = 0;  ///< lambda, at each node.
  double service_time = 1;  ///< 1 / mu
  std::size_t threshold = 0;
  double probe_weight = 1;  ///< The odds of each of its nodes being probed.
  std::size_t nodes = 1;
  std::size_t servers = 1;  ///< In each node.
};

struct ProbingSystem {
  Probing algorithm = Probing::forward;
  std::vector<NodeClass> classes;
  double transfer_delay = 0;
  std::size_t probe_limit = 2;
  /// Beyond the paper: how often Reverse probes for each free place, besides when a job ends.
  double idle_probe_rate = 0;
};

/// Rates are per node.
struct ClassFlows {
  double throughput = 0;
  double sent = 0;
  double received = 0;
  double mean_response = 0;  ///< Of the jobs that run here, with their transfer.
  double mean_transfer = 0;  ///< The part of mean_response that is transfer.
};

struct ProbingSolution {
  double mean_response = 0;         ///< Infinite if some class is saturated.
  std::vector<ClassFlows> classes;  ///< Empty if some class is saturated.
  std::size_t iterations = 0;
};

/// Iterates to the point where the rates that each node assumes are those that the others produce.
ProbingSolution solve_probing(const ProbingSystem& system);

/// The same system with the thresholds that give the least mean response. It is a local search from
/// the given ones, which stops after `max_solutions`.
ProbingSystem with_optimal_thresholds(ProbingSystem system, std::size_t max_solutions = 2000);

/// The mean response if no job moves: M/M/1 at each node, or M/M/c.
double unshared_response(const std::vector<NodeClass>& classes);

/// The least possible mean response: one queue, with jobs always on the fastest servers and moving
/// at no cost. With equal speeds that is M/M/K.
double pooled_response(std::vector<NodeClass> classes);

}  // namespace shunt
