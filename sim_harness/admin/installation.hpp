#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sim_harness/slurm/slurm_records.hpp"

// Where Slurm and the plugin keep their files on this machine.
namespace shunt::site {

/// Looks on PATH, and in the usual sbin folders.
std::optional<std::filesystem::path> find_slurm_program(const std::string& name);

/// The file that SLURM_CONF names, or else one in a usual place.
std::optional<std::string> local_slurm_conf();

/// Reads the file and those that it includes. Throws InputError.
SlurmRecords read_slurm_conf(const std::string& path);

/// The shunt.yaml that the plugin reads. Throws InputError if its place cannot be told.
std::string local_shunt_conf();

/// The folder in which the plugin last wrote its status. `config_file` may be empty for the local
/// one, and need not be valid. Throws InputError if there is no such folder.
std::string find_state_dir(const std::string& config_file);

/// Where slurmctld looks for plugins, in order; empty if that cannot be told.
std::vector<std::filesystem::path> plugin_folders(const SlurmRecords& slurm_conf);

}  // namespace shunt::site
