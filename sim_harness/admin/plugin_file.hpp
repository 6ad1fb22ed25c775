#pragma once

#include <string>

namespace shunt::site {

/// The Slurm version that a plugin was built for, such as 22.05.8. The file is read, not loaded:
/// it would load only into slurmctld. Throws InputError.
std::string plugin_slurm_version(const std::string& path);

}  // namespace shunt::site
