#pragma once

#include <slurm/slurm.h>

#include <string>
#include <vector>

#include "shunt/cluster.hpp"

namespace shunt::plugin {

struct ClusterView {
  Cluster cluster;                       ///< The configured partitions, in their order.
  std::vector<std::uint32_t> idle_cpus;  ///< Per node group.
  std::vector<std::string> missing;      ///< Configured, but unknown to Slurm. They are not up.
};

/// Completes the configured partitions with what Slurm says of them. For the observer's thread.
ClusterView translate_cluster(const Cluster& configured, const partition_info_msg_t& partitions,
                              const node_info_msg_t& nodes);

}  // namespace shunt::plugin
