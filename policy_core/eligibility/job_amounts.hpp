#pragma once

#include <cstdint>

#include "shunt/cluster.hpp"

// How many GPUs and how much memory a job takes in all, and how many GPUs there are.
namespace shunt {

/// In whichever form it asked for them. Shards and MPS shares are not GPUs.
std::uint32_t gpus_asked(const JobNeeds& needs);

/// In megabytes, for a job of `cpus` CPUs. `defaults` count if it asked for none.
std::uint64_t memory_asked(const JobNeeds& needs, std::uint32_t cpus,
                           const PartitionLimits& defaults = {});

std::uint32_t gpus_per_node(const NodeGroup& group);

/// All the GPUs that a job in the partition can use, shared or not.
std::uint64_t gpus_of(const Cluster& cluster, const Partition& partition);

}  // namespace shunt
