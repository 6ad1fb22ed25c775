#pragma once

#include <slurm/slurm.h>

#include "policy_core/eligibility/directory.hpp"
#include "shunt/cluster.hpp"

namespace shunt::plugin {

/// Whether associations and QOS can have any bearing on where a job may run.
bool accounts_matter(const Cluster& cluster, const slurm_conf_t& settings);

/// Keeps only the limits that Slurm enforces. For the observer's thread.
Accounts translate_accounts(const assoc_mgr_info_msg_t& records, const slurm_conf_t& settings);

}  // namespace shunt::plugin
