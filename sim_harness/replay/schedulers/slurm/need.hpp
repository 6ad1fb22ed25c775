#pragma once

#include <cstdint>
#include <vector>

#include "policy_core/config/scheduler_model.hpp"

namespace shunt::sim {

/// Resources of one node.
struct NodeAmounts {
  std::uint32_t cpus = 0;
  std::uint32_t gpus = 0;
  std::uint64_t memory_mb = 0;

  bool covers(const NodeAmounts& other) const {
    return cpus >= other.cpus && gpus >= other.gpus && memory_mb >= other.memory_mb;
  }
  void operator+=(const NodeAmounts& more) {
    cpus += more.cpus;
    gpus += more.gpus;
    memory_mb += more.memory_mb;
  }
  bool operator==(const NodeAmounts&) const = default;
};

/// What a job takes in one partition: a number of equal units.
struct Need {
  std::uint32_t cpus = 1;
  std::uint32_t units = 1;
  NodeAmounts unit{.cpus = 1};
  bool unit_per_node = false;  ///< Otherwise a unit is one CPU, and a node may hold many.
  bool whole_nodes = false;
  /// Which of Cluster::groups have its features and its type of GPU; null if all.
  const std::vector<bool>* groups = nullptr;
  Tres counted;  ///< What the job counts against limits, and is billed for.

  /// How many units fit into what is free of a node.
  std::uint32_t units_in(const NodeAmounts& free, const NodeAmounts& node,
                         std::size_t group) const {
    if (!free.covers(unit) || (whole_nodes && free.cpus != node.cpus)) return 0;
    if (groups != nullptr && !(*groups)[group]) return 0;
    if (unit_per_node) return 1;
    if (unit.memory_mb * free.cpus <= free.memory_mb) return free.cpus;
    return static_cast<std::uint32_t>(free.memory_mb / unit.memory_mb);
  }
};

inline Need need_of_cpus(std::uint32_t cpus) {
  return {.cpus = cpus, .units = cpus, .counted = {{1, static_cast<double>(cpus)}}};
}

/// What each node of the group has. Memory that is unknown or not tracked never runs out.
NodeAmounts node_of(const NodeGroup& group, bool tracks_memory);

}  // namespace shunt::sim
