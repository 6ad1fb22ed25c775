#pragma once

#include <array>
#include <cstdint>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/inventory.hpp"
#include "policy_core/eligibility/obstacle.hpp"

namespace shunt {

/// A demand as one partition would amend it: with its defaults, and with the CPUs that Slurm adds
/// to keep a job within MaxMemPerCPU. Zero means none.
struct LocalDemand {
  LocalDemand(const Demand& asked, const PartitionLimits& its_limits, const PartitionFacts& facts);

  const Demand& demand;
  const PartitionLimits& limits;
  bool exclusive;
  bool exceeds_max_memory = false;
  std::uint64_t cpus_per_task;
  std::uint64_t min_cpus_per_node;
  std::uint64_t cpus_per_gpu;
  std::uint64_t memory_per_node_mb;
  std::uint64_t memory_per_cpu_mb;
  std::uint64_t memory_per_gpu_mb;
  std::uint64_t memory_factor = 1;  ///< By which the CPUs went up and the memory of each down.
};

/// What one node of a stock can give a job.
struct NodeOffer {
  Obstacle obstacle = Obstacle::none;
  std::uint64_t tasks = 0;
  std::uint64_t cpus_per_task = 0;  ///< With the threads that each task leaves unused.
  std::array<std::uint64_t, kMostGresKinds> gres{};  ///< In the order of Demand::gres().
};

/// Features are not looked at. A pool whose nodes are not known offers all its CPUs as if it were
/// one node.
NodeOffer offer_of(const NodeGroup& group, const Stock& stock, const LocalDemand& local,
                   const Inventory& inventory);

/// How many of the resource one node has.
std::uint64_t gres_on_node(const NodeHardware& hardware, std::string_view name,
                           std::string_view type = {});

}  // namespace shunt
