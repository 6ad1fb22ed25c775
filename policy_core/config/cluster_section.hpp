#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/config.hpp"

namespace shunt {

/// The top-level keys that read_cluster_section() reads.
std::vector<std::string_view> cluster_section_keys();
/// The keys that describe nodes, in a node group or in a partition that has its own.
std::span<const std::string_view> hardware_keys();
/// The keys of a partition that a plugin which polls takes from Slurm instead.
std::vector<std::string_view> keys_ignored_by_plugin();

void read_cluster_section(const SettingReader& root, Config& config);

}  // namespace shunt
