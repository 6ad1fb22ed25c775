#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plugin/translation/slurm_state.hpp"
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
  bool awaits_nodes = false;  ///< Some have not reported to a new controller yet, but will.
  /// For each type of GPU that has a stand-in, the nodes with GPUs that may not serve it.
  ByName<std::string> nodes_with_other_gpus;
  // On the configured partitions' nodes that are in service.
  std::uint64_t busy_gpus = 0;
  std::uint64_t idle_gpus = 0;
};

/// Completes the configured partitions with what Slurm says of them. Leaves the directory null.
/// For the observer's thread.
ClusterView translate_cluster(const Cluster& configured, const SlurmState& state);

}  // namespace shunt::plugin
