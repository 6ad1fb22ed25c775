#pragma once

#include <set>

#include "sim_harness/slurm/flow_map.hpp"
#include "sim_harness/slurm/site.hpp"

// What the `scheduler` section says of preemption.
namespace shunt::site {

/// The value of `preemption`. Under preemption by tier, the partitions' own keys say the rest.
FlowMap preemption_keys(const SlurmRecords& records, const Site& site);

/// A PreemptMode as the configuration spells it; empty if it preempts nothing by itself.
std::string_view preempt_mode_word(std::string_view modes);

/// The value of `preempts` for a row of `sacctmgr show qos`; empty if it preempts none.
std::string preempted_qos_list(const SlurmRecord& row);

/// Whether a job's priority can get another job preempted.
bool priority_decides_preemption(const SlurmRecords& records, const Accounting& accounting);

/// The site's preemption settings that a replay does not model, such as GraceTime.
std::set<std::string> unmodelled_preemption(const SlurmRecords& records, const Site& site,
                                            const Accounting& accounting);

}  // namespace shunt::site
