#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/cluster.hpp"

// What one entry of `partitions` or `node_groups` says by itself. These throw InputError.
namespace shunt {

/// A YAML list, or one text with commas as in slurm.conf. Empty if the key is missing.
std::vector<std::string> words_at(const SettingReader& entry, std::string_view key);

NodeGroup read_node_group(const SettingReader& entry, std::string name);

/// All but its nodes.
Partition read_partition_keys(const SettingReader& entry);

}  // namespace shunt
