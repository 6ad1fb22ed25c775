#pragma once

#include <slurm/slurm.h>

#include "policy_core/eligibility/directory.hpp"

namespace shunt::plugin {

/// Keeps only the limits that Slurm enforces. For the observer's thread.
Accounts translate_accounts(const assoc_mgr_info_msg_t& records, const slurm_conf_t& settings);

}  // namespace shunt::plugin
