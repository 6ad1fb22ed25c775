#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shunt/job_needs.hpp"
#include "shunt/seconds.hpp"

// docs/configuration.md describes these as configuration keys.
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
  /// What the group would have besides, if nothing were out of service or reserved.
  std::uint32_t withheld_cpus = 0;
  std::uint32_t withheld_nodes = 0;
  /// The next reservation of its nodes, on the clock of JobNeeds::earliest_start.
  Seconds reserved_from = kUnlimited;
  Seconds reserved_until = kUnlimited;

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
/// All must hold. Zero or empty means no condition, and bounds are inclusive.
struct PartitionRules {
  std::optional<bool> gpu;          ///< Only jobs with GPUs, or only jobs without.
  std::optional<bool> interactive;  ///< Only salloc and srun, or only batch jobs.
  std::uint64_t min_memory_mb = 0;  ///< Only jobs that ask for this much on a node.
  std::vector<std::string> accounts;
  std::vector<std::string> qos;
  std::vector<std::string> users;  ///< As in JobRequest::user.
  std::vector<std::string> groups;
  Seconds min_time{};  ///< Of the job's limit before any stretch.
  Seconds max_time{};
  std::uint32_t min_cpus = 0;
  std::uint32_t max_cpus = 0;
  std::uint64_t max_memory_mb = 0;
  std::uint64_t min_memory_per_cpu_mb = 0;
  std::uint64_t max_memory_per_cpu_mb = 0;
  std::uint32_t min_gpus = 0;
  std::uint32_t max_gpus = 0;
  std::vector<std::string> gpu_types;  ///< Only jobs that ask for one of these.
  std::vector<std::string> features;   ///< Only jobs whose constraint names one of these.

  bool operator==(const PartitionRules&) const = default;
};

/// A way in which a partition can be worse for a job than its home. Later releases may add more.
enum class Term : std::uint8_t {
  memory,
  cpus_per_gpu,
  whole_nodes,
  oversubscription,
  price,
  preemption,
  preempting,
  submit_slots,
  cloud,
  over_time,
};

/// What becomes of a preempted job, from the mildest.
enum class Preemption : std::uint8_t { none, suspend, requeue, cancel };

struct BillingWeight {
  std::string resource;  ///< A TRES in lower case, such as cpu, mem or gres/gpu.
  double weight = 0;     ///< For memory, per megabyte.

  bool operator==(const BillingWeight&) const = default;
};

/// What running in a partition means for a job, beside the defaults in PartitionLimits.
struct PartitionTerms {
  std::vector<BillingWeight> billing;  ///< If empty, billing counts CPUs.
  std::uint32_t jobs_per_cpu = 1;      ///< Above 1 where oversubscription is forced.
  Preemption preemptible = Preemption::none;
  bool preempts = false;
  bool cloud = false;
  Seconds over_time{};              ///< How long a job may outlast its limit.
  std::string submit_slots;         ///< The partition's own QOS, if that limits submitted jobs.
  bool exclusive_user = false;      ///< A node runs the jobs of one user at a time.
  bool exclusive_topology = false;  ///< A job has its switches or blocks to itself.

  bool operator==(const PartitionTerms&) const = default;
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
  PartitionTerms terms;
  std::vector<Term> allow;                 ///< In these it may be worse than a job's home.
  bool has_topology = false;               ///< Not any set of its nodes can run a job together.
  bool has_unseen_nodes = false;           ///< It has nodes that no group describes.
  std::vector<std::string> stands_in_for;  ///< GPU types whose jobs its own GPUs may serve.
  /// The longest time limit, before any stretch, of a job that overflows to it.
  Seconds max_guest_time = kUnlimited;
  bool overflow_only = false;  ///< A job that names no partition is not sent here.
  bool opt_in = false;         ///< Only a job with `shunt:preemptible` in its comment is sent here.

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
  bool decides_preemption = false;  ///< PreemptMode has WITHIN or PRIORITY, anywhere.

  bool operator==(const PriorityWeights&) const = default;
};

struct Cluster {
  std::vector<NodeGroup> groups;
  /// Where Shunt may route; for size intervals, shortest jobs first. At most kMaxPartitions.
  /// A name may repeat with another `qos`.
  std::vector<Partition> partitions;
  /// Never routed to, but their jobs occupy CPUs in a replay.
  std::vector<Partition> other_partitions;
  /// Set where real jobs are at stake: a need that this description cannot confirm then makes a
  /// partition ineligible. Otherwise, as in a replay, only what is described can refuse a job.
  bool strict = false;
  std::optional<PriorityWeights> priority;
  /// Backfill plans a job in only one of its partitions (bf_one_resv_per_job).
  bool one_reservation_per_job = false;

  bool operator==(const Cluster&) const = default;
};

/// Appends a partition that shares its CPUs with no other.
Partition& add_partition(Cluster& cluster, std::string name, std::uint32_t cpus, double speed = 1);

/// All the CPUs that a job in the partition can use, shared or not.
std::uint32_t cpus_of(const Cluster& cluster, const Partition& partition);

}  // namespace shunt
