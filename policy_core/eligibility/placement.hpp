#pragma once

#include <array>
#include <cstdint>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/obstacle.hpp"

namespace shunt {

/// One way in which an empty partition could hold a job, with the most that it would be charged.
struct Placement {
  Obstacle obstacle = Obstacle::none;
  std::uint64_t nodes = 0;
  std::uint64_t cpus = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t whole_node_gpus = 0;  ///< Held by an exclusive job, asked for or not.
};

/// Looks for nodes that could run the job, within the partition's limits on size.
Placement place(const Demand& demand, const Cluster& cluster, const Partition& partition,
                const Inventory& inventory);

}  // namespace shunt
