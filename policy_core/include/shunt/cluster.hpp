#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shunt/job_needs.hpp"
#include "shunt/seconds.hpp"

// docs/partitions.md describes these as configuration keys.
namespace shunt {

/// What one node has. Zero means not known.
struct NodeHardware {
  std::uint32_t sockets = 0;
  std::uint32_t threads_per_core = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t tmp_disk_mb = 0;
  std::vector<Gres> gres;
  std::vector<std::string> features;

  auto operator<=>(const NodeHardware&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Alike nodes that belong to the same partitions. Partitions share CPUs by sharing a group.
/// Nodes that are out of service form groups that have `hosts`, but no `cpus` and no `nodes`.
struct NodeGroup {
  std::string name;
  std::uint32_t cpus = 0;   ///< In the whole group.
  std::uint32_t nodes = 0;  ///< Zero for a plain pool of CPUs whose nodes are not known.
  NodeHardware hardware;
  std::vector<std::string> hosts;  ///< The nodes' names, if known.

  bool operator==(const NodeGroup&) const = default;
};

/// Who may enter. As in Slurm, `deny` counts only while `allow` is empty.
struct AccessList {
  std::vector<std::string> allow;  ///< Empty means all.
  std::vector<std::string> deny;

  bool operator==(const AccessList&) const = default;
};

/// Slurm's limits and defaults for one job in a partition. Zero means none.
struct PartitionLimits {
  std::uint32_t min_nodes = 0;
  std::uint32_t max_nodes = 0;
  std::uint32_t max_cpus = 0;
  std::uint32_t max_cpus_per_node = 0;
  std::uint64_t max_memory_per_node_mb = 0;
  std::uint64_t max_memory_per_cpu_mb = 0;
  std::uint64_t default_memory_per_node_mb = 0;
  std::uint64_t default_memory_per_cpu_mb = 0;
  std::uint64_t default_memory_per_gpu_mb = 0;
  std::uint32_t default_cpus_per_gpu = 0;
  bool exclusive = false;  ///< Every job gets whole nodes.

  bool operator==(const PartitionLimits&) const = default;
};

struct PartitionAccess {
  AccessList accounts;
  AccessList qos;
  std::vector<std::string> groups;  ///< Unix groups that may enter; empty means all.
  bool root_only = false;
  bool needs_reservation = false;

  bool operator==(const PartitionAccess&) const = default;
};

/// The site's own conditions for routing a job to a partition. Slurm knows nothing of them.
struct PartitionRules {
  std::optional<bool> gpu;          ///< Only jobs with GPUs, or only jobs without.
  std::optional<bool> interactive;  ///< Only salloc and srun, or only batch jobs.
  std::uint64_t min_memory_mb = 0;  ///< Only jobs that ask for this much on a node.
  std::vector<std::string> accounts;

  bool operator==(const PartitionRules&) const = default;
};

struct Partition {
  std::string name;
  double speed = 1;                 ///< A job that takes t at speed 1 takes t / speed here.
  std::vector<std::size_t> groups;  ///< Positions in Cluster::groups.
  bool up = true;
  Seconds max_time = kUnlimited;
  std::optional<Seconds> default_time;  ///< For a job that states no limit; else `max_time`.
  bool is_default = false;              ///< Where Slurm puts a job that names no partition.
  PartitionLimits limits;
  PartitionAccess access;
  PartitionRules rules;
  std::vector<std::string> overflow;  ///< Where a job that names only this partition may also go.
  std::string qos;                    ///< For a job that is sent here and names none.

  bool operator==(const Partition&) const = default;
};

/// How the scheduler orders its queue, as far as a nudge has to know. The names are slurm.conf's.
struct PriorityWeights {
  std::uint32_t fairshare = 0;
  std::uint32_t age = 0;
  Seconds max_age = std::chrono::days{7};
  Seconds half_life = std::chrono::days{7};
  bool multifactor = true;
  bool site_factor_plugin = false;

  bool operator==(const PriorityWeights&) const = default;
};

struct Cluster {
  std::vector<NodeGroup> groups;
  /// Where Shunt may route; for size intervals, shortest jobs first. At most kMaxPartitions.
  std::vector<Partition> partitions;
  /// Never routed to, but their jobs occupy CPUs in a replay.
  std::vector<Partition> other_partitions;
  /// Set where real jobs are at stake: a need that this description cannot confirm then makes a
  /// partition ineligible. Otherwise, as in a replay, only what is described can refuse a job.
  bool strict = false;
  std::optional<PriorityWeights> priority;

  bool operator==(const Cluster&) const = default;
};

/// Appends a partition that shares its CPUs with no other.
Partition& add_partition(Cluster& cluster, std::string name, std::uint32_t cpus, double speed = 1);

/// All the CPUs that a job in the partition can use, shared or not.
std::uint32_t cpus_of(const Cluster& cluster, const Partition& partition);

}  // namespace shunt
