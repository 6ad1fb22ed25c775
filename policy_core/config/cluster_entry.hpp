#pragma once

#include "policy_core/config/key_table.hpp"
#include "shunt/cluster.hpp"

// What one entry of `partitions` or `node_groups` says by itself. The readers throw InputError.
namespace shunt {

/// What only the file can say of a partition.
KeyGroup choice_keys();
/// What the file may say more strictly than Slurm.
KeyGroup stricter_keys();
/// What the plugin asks Slurm for, as it does for the hardware.
KeyGroup fact_keys();
KeyGroup hardware_keys();
KeyGroup rule_keys();

NodeGroup read_node_group(const SettingReader& entry, std::string name);
PartitionRules read_rules(const SettingReader& section);
/// Reads everything about a partition except its nodes.
Partition read_partition_keys(const SettingReader& entry);

/// Those that say what Slurm knows, and differ from their defaults. For a partition, that leaves
/// out its nodes and whether it is the default.
std::vector<KeyValue> keys_describing(const Partition& partition);
std::vector<KeyValue> keys_describing(const NodeGroup& group);

}  // namespace shunt
