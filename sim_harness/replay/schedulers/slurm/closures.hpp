#pragma once

#include <string>
#include <vector>

#include "policy_core/config/scheduler_model.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// A reservation or downtime, on the replay's clock and nodes.
struct Closure {
  /// Nodes are counted within their group. A pool has as many as it has hosts, or else one.
  struct Nodes {
    std::size_t group;
    std::uint32_t first;
    std::uint32_t count;
  };

  std::string name;
  double known_from;
  double start;
  double end;
  std::vector<Nodes> nodes;

  bool known_at(double now) const { return known_from <= now && now < end; }
};

inline std::uint32_t closable_nodes(const NodeGroup& group) {
  return std::max({group.nodes, static_cast<std::uint32_t>(group.hosts.size()), 1U});
}

/// The closures that end after the first submission. There are none if the log's times are not
/// dates.
std::vector<Closure> closures_of(const Scenario& scenario, const SchedulerModel& model);

}  // namespace shunt::sim
