#pragma once

#include "sim_harness/slurm/site.hpp"

// How Slurm treats the jobs of a partition, whatever its nodes.
namespace shunt::site {

PreemptionBasis preemption_basis(const SlurmRecords& all);

/// Adds a warning for each setting that a replay does not follow. Throws InputError.
SitePartition site_partition_in(const SlurmRecord& record, const SlurmRecords& all,
                                std::vector<std::string>& warnings);

}  // namespace shunt::site
