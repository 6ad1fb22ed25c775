#pragma once

#include <span>

#include "shunt/cluster.hpp"

// What a partition's nodes have. `groups` are those of its cluster.
namespace shunt::site {

std::size_t groups_with_gpus(std::span<const NodeGroup> groups, const Partition& partition);
/// The memory of its largest node; zero if that is not known.
std::uint64_t most_memory_in(std::span<const NodeGroup> groups, const Partition& partition);

/// Whether the rules admit only jobs that `home` could not run. Such jobs may be given worse terms.
bool admits_only_jobs_unfit_for(const PartitionRules& rules, std::span<const NodeGroup> groups,
                                const Partition& home);

}  // namespace shunt::site
