#pragma once

#include "policy_core/eligibility/directory.hpp"
#include "shunt/cluster.hpp"
#include "sim_harness/slurm/accounting.hpp"

namespace shunt::site {

/// PreemptType.
enum class PreemptionBasis : std::uint8_t { unknown, nothing, tier, qos };

/// A partition, with what bears on whether Shunt should route to it.
struct SitePartition {
  Partition partition;
  std::size_t nodes = 0;
  std::uint32_t priority_tier = 1;
  Preemption preemption = Preemption::none;  ///< Its PreemptMode, whether or not it can apply.
  bool hidden = false;
  bool only_from_some_hosts = false;  ///< AllocNodes
  std::uint64_t cpus = 0;
  std::vector<std::size_t> sharers;  ///< The others that have one of its nodes, by position.
  std::uint32_t priority_factor = 1;
  std::string qos;  ///< The partition's QOS, whose limits hold for all its jobs.
  bool whole_sockets = false;
};

/// A cluster as Slurm describes it.
struct Site {
  std::vector<NodeGroup> groups;  ///< Each goes by the name of its first node.
  std::vector<SitePartition> partitions;
  PreemptionBasis preempts_by = PreemptionBasis::unknown;
  /// Each QOS, as far as it bears on a partition's terms. Empty if accounting was not seen.
  ByName<QosRecord> qos;
  ByName<bool> held_by_most_users;  ///< For each QOS; empty if the associations were not seen.
  /// One limit on accruing age, such as "QOS 'x' has GrpJobsAccrue"; empty if there is none.
  std::string accrue_limit;
  std::vector<std::string> warnings;

  /// These give null if there is none.
  const SitePartition* find(std::string_view name) const;
  const SitePartition* default_partition() const;
};

/// Throws InputError.
Site describe_site(const SlurmRecords& records, const Accounting& accounting = {});

}  // namespace shunt::site
