#pragma once

#include <set>
#include <span>
#include <string>

#include "shunt/cluster.hpp"

// Whether two partitions have the same GPUs. `groups` are those of their cluster.
namespace shunt::site {

/// The types of its GPUs. The empty one stands for GPUs that have none.
std::set<std::string> gpu_types_in(std::span<const NodeGroup> groups, const Partition& partition);

/// A type of GPU that `other` has and `home` lacks; empty if there is none, or `home` has no GPUs.
/// Sites that give GPUs no type tell them apart by features, so it may be "gpu" with a feature.
std::string other_gpu_model(std::span<const NodeGroup> groups, const Partition& home,
                            const Partition& other);

/// The types of `home` for which it is worth asking whether the GPUs of `other` can stand in: whole
/// GPUs of the same maker, which the site does not bill as the better ones.
std::set<std::string> plausible_stand_ins(std::span<const NodeGroup> groups, const Partition& home,
                                          const Partition& other);

}  // namespace shunt::site
