#pragma once

#include <string>

#include "sim_harness/admin/checks.hpp"

namespace shunt::site {

/// What can be said of a configuration without looking at any Slurm.
Readiness check_file_alone(const Config& config);

/// Whether the Slurm on this machine, if there is one, would work with the configuration and the
/// plugin, now and after a restart. An empty `plugin_file` means the one that slurmctld would load.
Readiness check_readiness(const Config& config, const std::string& plugin_file);

}  // namespace shunt::site
