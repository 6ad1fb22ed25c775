#include "sim_harness/papers/threshold_probing/probing_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "policy_core/queueing/station.hpp"
#include "sim_harness/papers/threshold_probing/probing_node.hpp"

namespace shunt {
namespace {

/// All that one node needs to know about the others.
struct Coupling {
  double success = 1;  ///< 1 - h: that a round of probes finds a partner.
  double demand = 0;   ///< How often a willing node of probe weight 1 is picked as the partner.
};

template <typename Term>
double sum_over_nodes(const std::vector<NodeClass>& classes, Term term) {
  double sum = 0;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    sum += static_cast<double>(classes[c].nodes) * term(c);
  }
  return sum;
}

double external_rate(const std::vector<NodeClass>& classes) {
  return sum_over_nodes(classes, [&](std::size_t c) { return classes[c].arrival_rate; });
}

double node_capacity(const NodeClass& node) {
  return static_cast<double>(node.servers) / node.service_time;
}

NodeChain chain_of(const ProbingSystem& system, const NodeClass& node, Coupling coupling) {
  constexpr double kInstant = 1e7;  // Transfers per service: in effect, no delay.
  NodeChain chain{node.servers,
                  node.threshold,
                  1 / node.service_time,
                  1 / std::max(system.transfer_delay, 1 / (kInstant * node_capacity(node))),
                  node.arrival_rate,
                  node.arrival_rate};
  const double picked = coupling.demand * node.probe_weight;
  switch (system.algorithm) {
    case Probing::forward:
      chain.arrivals_without_room *= 1 - coupling.success;
      chain.offer_rate = picked;
      break;
    case Probing::reverse:
      chain.fetch_probability = coupling.success;
      chain.idle_fetch_rate = system.idle_probe_rate * coupling.success;
      chain.surrender_rate = picked;
      break;
    case Probing::random:
      // Nobody waits for these jobs, so after their delay they are just another Poisson stream.
      chain.arrivals_with_room += picked;
      chain.arrivals_without_room = picked;
      break;
  }
  return chain;
}

/// A node's part in the exchange of jobs.
struct Trade {
  double asking;   ///< The rate of its rounds of probes.
  double willing;  ///< The probability that it agrees when probed.
};

Trade trade_of(const ProbingSystem& system, const NodeClass& node, const NodeState& state) {
  if (system.algorithm == Probing::reverse) {
    return {state.receptive_endings + system.idle_probe_rate * state.free_places,
            state.with_surplus};
  }
  return {node.arrival_rate * state.without_room,
          system.algorithm == Probing::forward ? state.receptive : 1};
}

/// Each successful round picks one willing node, so that as many jobs are received as are sent.
Coupling coupling_of(const ProbingSystem& system, const std::vector<Trade>& trades) {
  const std::vector<NodeClass>& classes = system.classes;
  const double weight = sum_over_nodes(classes, [&](auto c) { return classes[c].probe_weight; });
  const double hit =
      sum_over_nodes(classes, [&](auto c) { return classes[c].probe_weight * trades[c].willing; }) /
      weight;
  double rounds_per_hit = 0;  // success / hit, in a form that holds at 0.
  for (std::size_t probe = 0; probe < system.probe_limit; ++probe) {
    rounds_per_hit = 1 + (1 - hit) * rounds_per_hit;
  }
  const double asking = sum_over_nodes(classes, [&](auto c) { return trades[c].asking; });
  return {std::min(1.0, hit * rounds_per_hit), asking * rounds_per_hit / weight};
}

ClassFlows flows_of(const ProbingSystem& system, const NodeClass& node, const NodeState& state,
                    Coupling coupling) {
  const Trade trade = trade_of(system, node, state);
  ClassFlows flows{state.busy_servers / node.service_time, trade.asking * coupling.success,
                   trade.willing * coupling.demand * node.probe_weight};
  if (system.algorithm == Probing::reverse) std::swap(flows.sent, flows.received);
  if (flows.throughput > 0) {
    flows.mean_transfer = flows.received * system.transfer_delay / flows.throughput;
    flows.mean_response = state.jobs / flows.throughput + flows.mean_transfer;
  }
  return flows;
}

/// The iteration contracts ever more slowly as the load nears 1, so it often needs hundreds.
constexpr std::size_t kMaxProbingIterations = 5000;
constexpr double kProbingTolerance = 1e-9;

}  // namespace

ProbingSolution solve_probing(const ProbingSystem& system) {
  const std::vector<NodeClass>& classes = system.classes;
  const double rate = external_rate(classes);
  if (rate >= sum_over_nodes(classes, [&](auto c) { return node_capacity(classes[c]); })) {
    return {kInfinite};
  }
  constexpr NodeState kOverloaded{.without_room = 1, .with_surplus = 1};
  const double weight = sum_over_nodes(classes, [&](auto c) { return classes[c].probe_weight; });
  std::vector<std::optional<NodeState>> states(classes.size());
  std::vector<Trade> trades(classes.size());
  Coupling coupling;
  ProbingSolution solution;
  // Reverse's two unknowns push each other in opposite directions, and full steps overshoot.
  double step = 1;
  double last_move = 0;
  while (++solution.iterations < kMaxProbingIterations) {
    for (std::size_t c = 0; c < classes.size(); ++c) {
      states[c] = solve_node(chain_of(system, classes[c], coupling));
      trades[c] = trade_of(system, classes[c], states[c].value_or(kOverloaded));
    }
    const Coupling next = coupling_of(system, trades);
    const double move = next.success - coupling.success;
    const double shift = (next.demand - coupling.demand) / (next.demand + rate / weight);
    if (std::abs(move) + std::abs(shift) < kProbingTolerance) break;
    const bool swings = move * last_move < 0 && std::abs(move) > std::abs(last_move) / 2;
    step = swings ? step / 2 : std::min(1.0, step * 1.1);
    last_move = move;
    coupling.success += step * move;
    coupling.demand += step * (next.demand - coupling.demand);
  }
  for (std::size_t c = 0; c < classes.size(); ++c) {
    const std::optional<NodeState>& state = states[c];
    if (!state) return {kInfinite, {}, solution.iterations};
    const ClassFlows flows = flows_of(system, classes[c], *state, coupling);
    solution.classes.push_back(flows);
    solution.mean_response +=
        static_cast<double>(classes[c].nodes) * flows.throughput * flows.mean_response / rate;
  }
  return solution;
}

ProbingSystem with_optimal_thresholds(ProbingSystem system, std::size_t max_solutions) {
  using Thresholds = std::vector<std::size_t>;
  constexpr long kHighest = 1000;
  constexpr double kLeastGain = 1e-6;
  const std::size_t count = system.classes.size();
  std::map<Thresholds, double> known;
  const auto response_at = [&](const Thresholds& thresholds) {
    if (const auto entry = known.find(thresholds); entry != known.end()) return entry->second;
    if (known.size() > max_solutions) return kInfinite;
    for (std::size_t c = 0; c < count; ++c) system.classes[c].threshold = thresholds[c];
    return known[thresholds] = solve_probing(system).mean_response;
  };
  Thresholds best;
  for (const NodeClass& node : system.classes) best.push_back(node.threshold);

  // Moves one class's threshold, or all of them if `which` is `count`.
  const auto improves = [&](std::size_t which, long change) {
    Thresholds tried = best;
    for (std::size_t c = 0; c < count; ++c) {
      if (which != c && which != count) continue;
      tried[c] = std::clamp(static_cast<long>(best[c]) + change, 0L, kHighest);
    }
    if (!(response_at(best) * (1 - kLeastGain) > response_at(tried))) return false;
    best = tried;
    return true;
  };
  for (bool improved = true; improved;) {
    improved = false;
    for (std::size_t which = count + 1; which-- > 0;) {
      // The long steps lead out of a region where the system is saturated.
      for (const long change : {1L, -1L, 4L, -4L, 16L}) {
        if (change == 16 && std::isfinite(response_at(best))) continue;
        while (improves(which, change)) improved = true;
      }
    }
  }
  for (std::size_t c = 0; c < count; ++c) system.classes[c].threshold = best[c];
  return system;
}

double unshared_response(const std::vector<NodeClass>& classes) {
  const double jobs = sum_over_nodes(classes, [&](std::size_t c) {
    const NodeClass& node = classes[c];
    const Station station{static_cast<double>(node.servers), node.service_time};
    return node.arrival_rate * (station.mean_wait(node.arrival_rate) + node.service_time);
  });
  return jobs / external_rate(classes);
}

double pooled_response(std::vector<NodeClass> classes) {
  std::ranges::sort(classes, {}, &NodeClass::service_time);
  const double rate = external_rate(classes);
  // A birth-death chain, with the sums kept relative to their total.
  double service_rate = 0;
  double level = 0;
  double mass = 1;
  double jobs = 0;
  for (const NodeClass& node : classes) {
    for (std::size_t server = 0; server < node.nodes * node.servers; ++server) {
      service_rate += 1 / node.service_time;
      level += 1;
      mass *= rate / service_rate;
      jobs = (jobs + level * mass) / (1 + mass);
      mass /= 1 + mass;
    }
  }
  const double load = rate / service_rate;
  if (load >= 1) return kInfinite;
  const double tail = mass * load / (1 - load);
  return (jobs + tail * (level + 1 / (1 - load))) / (1 + tail) / rate;
}

}  // namespace shunt
