#pragma once

#include <slurm/slurm.h>

#include <memory>
#include <string>
#include <vector>

#include "policy_core/eligibility/directory.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt::plugin {

struct ClusterView {
  /// The configured partitions, in their order. Its one other partition, if any, is the default.
  Cluster cluster;
  std::vector<std::uint32_t> idle_cpus;  ///< Per node group.
  std::vector<std::string> missing;      ///< Configured, but unknown to Slurm. They are not up.
  std::shared_ptr<const Directory> directory;  ///< Null without polls.
  std::vector<FreeNode> free_nodes;
};

/// Completes the configured partitions with what Slurm says of them. Leaves the directory null.
/// For the observer's thread.
ClusterView translate_cluster(const Cluster& configured, const partition_info_msg_t& partitions,
                              const node_info_msg_t& nodes, const slurm_conf_t& settings);

/// The directory of a translated cluster, without its groups and accounts.
Directory translate_entrances(const Cluster& cluster, const partition_info_msg_t& partitions,
                              const slurm_conf_t& settings);

}  // namespace shunt::plugin
