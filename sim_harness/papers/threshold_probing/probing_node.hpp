#pragma once

#include <cstddef>
#include <optional>

namespace shunt {

/// One node of a probing system as a Markov chain. Its level is the number of jobs that it holds,
/// and its phase is whether a job is on its way to it. The rest of the system shows only in rates.
///
/// The node "has room" while it holds fewer than servers + threshold jobs, and "has a surplus"
/// while it holds more. Only a node with room and no job on its way can start to await one.
struct NodeChain {
  std::size_t servers = 1;
  std::size_t threshold = 0;
  double service_rate = 1;   ///< mu, of one server.
  double transfer_rate = 1;  ///< gamma
  double arrivals_with_room = 0;
  double arrivals_without_room = 0;
  double offer_rate = 0;         ///< alpha: how often it is given a job, while it can take one.
  double fetch_probability = 0;  ///< That it fetches one when a job ends and it can take one.
  double idle_fetch_rate = 0;    ///< How often it fetches one besides, for each free place.
  double surrender_rate = 0;     ///< How often a job is taken from it, while it has a surplus.
};

/// Stationary means and probabilities.
struct NodeState {
  double jobs = 0;
  double busy_servers = 0;
  double awaiting = 0;
  double without_room = 0;
  double with_surplus = 0;
  double receptive = 0;          ///< It has room and awaits no job.
  double free_places = 0;        ///< Counted only while it is receptive.
  double receptive_endings = 0;  ///< The rate of completions that leave it receptive.
};

/// By the matrix-geometric method. Nothing if the queue grows without bound.
std::optional<NodeState> solve_node(const NodeChain& chain);

}  // namespace shunt
