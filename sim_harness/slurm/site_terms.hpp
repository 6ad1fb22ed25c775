#pragma once

#include "policy_core/eligibility/terms.hpp"
#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// The only QOS that a partition admits, unless that is `normal`; else empty.
std::string paired_qos(const Partition& partition);

/// worse_terms() for two partitions of a site, each with the QOS that a job has there.
std::vector<WorseTerm> worse_terms_at(const Site& site, const SitePartition& home,
                                      const SitePartition& other);

}  // namespace shunt::site
