#pragma once

#include <string>
#include <vector>

#include "shunt/config.hpp"

namespace shunt::site {

/// What a check has found, as lines for the administrator.
struct Readiness {
  std::vector<std::string> facts;
  std::vector<std::string> warnings;
  std::vector<std::string> errors;
};

/// Whether the Slurm on this machine, if there is one, would work with the configuration and the
/// plugin, now and after a restart. An empty `plugin_file` means the one that slurmctld would load.
Readiness check_readiness(const Config& config, const std::string& plugin_file);

}  // namespace shunt::site
