#pragma once

#include <slurm/slurm.h>

#include <span>

#include "plugin/translation/cluster_translation.hpp"

namespace shunt::plugin {

struct PartitionNodes {
  Partition* partition;
  const std::int32_t* ranges;  ///< Slurm's node_inx: first, last, first, last, ..., -1.
};

/// Sorts all nodes into the view's groups, and tells each partition which are its own.
void group_nodes(const node_info_msg_t& nodes, std::span<const PartitionNodes> partitions,
                 ClusterView& view);

}  // namespace shunt::plugin
