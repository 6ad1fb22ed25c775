#pragma once

#include <slurm/slurm.h>

#include <span>

#include "plugin/translation/cluster_translation.hpp"

namespace shunt::plugin {

struct PartitionNodes {
  Partition* partition;
  const std::int32_t* ranges;  ///< See node_ranges.hpp.
};

/// Sorts all nodes into the view's groups, and tells each partition which are its own, and
/// whether any of them are in a cloud or hidden.
void group_nodes(const SlurmState& state, std::span<const PartitionNodes> partitions,
                 ClusterView& view);

/// See ClusterView::nodes_with_other_gpus.
ByName<std::string> find_other_gpus(const SlurmState& state,
                                    std::span<const PartitionNodes> partitions);

}  // namespace shunt::plugin
