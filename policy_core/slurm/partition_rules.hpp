#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "shunt/cluster.hpp"

// What Slurm's settings mean for a partition, whether the plugin has asked the controller for them
// or `shunt init` has read them from a file.
namespace shunt {

/// Whether a topology, such as topology/tree or block, keeps some nodes from running a job
/// together.
bool topology_divides_nodes(std::string_view plugin);

/// Folds MaxCPUsPerSocket into the limit for a node: what the node with the fewest sockets allows
/// holds for all. Zero means no limit.
void apply_socket_limit(std::uint32_t per_socket, std::span<const NodeGroup> groups,
                        Partition& partition);

}  // namespace shunt
