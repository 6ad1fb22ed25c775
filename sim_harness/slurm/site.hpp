#pragma once

#include "shunt/cluster.hpp"
#include "sim_harness/slurm/slurm_records.hpp"

namespace shunt::site {

/// What happens to a job that is preempted, from the mildest.
enum class Preemption : std::uint8_t { none, suspended, killed };

/// PreemptType.
enum class PreemptionBasis : std::uint8_t { unknown, nothing, tier, qos };

/// A partition, with what bears on whether Shunt should route to it.
struct SitePartition {
  Partition partition;
  std::size_t nodes = 0;
  std::uint32_t priority_tier = 1;
  Preemption preemption = Preemption::none;
  bool hidden = false;
  bool only_from_some_hosts = false;  ///< AllocNodes
  std::uint64_t cpus = 0;
  std::vector<std::size_t> sharers;  ///< The others that have one of its nodes, by position.
  std::uint32_t priority_factor = 1;
  std::uint32_t jobs_per_cpu = 1;  ///< OverSubscribe=FORCE:n
  std::string billing;             ///< TRESBillingWeights
  std::string qos;                 ///< Whose limits hold for all its jobs.
  Seconds over_time{};             ///< How long a job may run past its limit.
  bool whole_sockets = false;
  bool cloud = false;  ///< Some of its nodes are made when a job needs them.
};

/// A cluster as Slurm describes it.
struct Site {
  std::vector<NodeGroup> groups;  ///< Each goes by the name of its first node.
  std::vector<SitePartition> partitions;
  Preemption default_preemption = Preemption::none;
  PreemptionBasis preempts_by = PreemptionBasis::unknown;
  std::vector<std::string> warnings;

  /// Null if there is none.
  const SitePartition* find(std::string_view name) const;
};

/// Throws InputError.
Site describe_site(const SlurmRecords& records);

}  // namespace shunt::site
