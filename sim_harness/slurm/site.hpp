#pragma once

#include "shunt/cluster.hpp"
#include "sim_harness/slurm/slurm_records.hpp"

namespace shunt::site {

/// What happens to a job that is preempted, from the mildest.
enum class Preemption : std::uint8_t { none, suspended, killed };

/// A partition, with what bears on whether Shunt should route to it.
struct SitePartition {
  Partition partition;
  std::size_t nodes = 0;
  std::uint32_t priority_tier = 1;
  Preemption preemption = Preemption::none;
  bool hidden = false;
  bool only_from_some_hosts = false;  ///< AllocNodes
};

/// A cluster as Slurm describes it.
struct Site {
  std::vector<NodeGroup> groups;  ///< Each goes by the name of its first node.
  std::vector<SitePartition> partitions;
  Preemption default_preemption = Preemption::none;
  bool preempts_by_qos = false;  ///< And so not by a partition's tier.
  std::vector<std::string> warnings;
};

/// Throws InputError. `source` names the input if it has no partition at all.
Site describe_site(const SlurmRecords& records, const std::string& source);

bool share_nodes(const Partition& one, const Partition& other);
std::uint64_t cpus_in(const Site& site, const Partition& partition);

}  // namespace shunt::site
