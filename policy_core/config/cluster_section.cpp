#include "policy_core/config/cluster_section.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/config/value_kinds.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {
namespace {

/// Once all the names are known.
void check_overflow(const SettingReader& entry, const Partition& partition,
                    const Cluster& cluster) {
  std::vector<std::string_view> names;
  for (const Partition& other : cluster.partitions) names.emplace_back(other.name);
  for (const std::string& name : partition.overflow) {
    const SettingReader list = entry.require("overflow");
    if (name == partition.name) list.fail("names the partition itself");
    if (std::ranges::count(names, name) == 0) {
      list.fail(in_quotes(name) + " is not under 'partitions'; " + spelling_hint(name, names));
    }
    if (std::ranges::count(partition.overflow, name) > 1) {
      list.fail(in_quotes(name) + " is listed twice");
    }
  }
}

bool has_any(const SettingReader& entry, std::span<const std::string_view> keys) {
  return std::ranges::any_of(keys,
                             [&](std::string_view key) { return entry.find(key).has_value(); });
}

class ClusterReader {
 public:
  ClusterReader() { group_keys_.emplace_back("name"); }

  void read_shared_group(const SettingReader& entry) {
    entry.allow_only(group_keys_);
    const SettingReader name = entry.require("name");
    if (!shared_groups_.emplace(name.text(), groups_.size()).second) {
      name.fail(in_quotes(name.text()) + " is listed twice");
    }
    add_group(entry, name.text());
  }

  /// `tiers` are the entries whose names it may repeat with another QOS.
  Partition read_partition(const SettingReader& entry, std::span<const Partition> tiers = {}) {
    entry.allow_only(partition_keys_);
    Partition partition = read_partition_keys(entry);
    const auto first = std::ranges::find(tiers, partition.name, &Partition::name);
    if (first != tiers.end()) return as_tier(entry, std::move(partition), *first, tiers);

    check_new_name(entry.require("name"));
    if (partition.is_default && std::exchange(has_default_, true)) {
      entry.require("default").fail("another partition is the default already");
    }
    partition.groups = groups_of(entry);
    return partition;
  }

  std::vector<NodeGroup> take_groups() { return std::move(groups_); }

 private:
  std::vector<std::size_t> groups_of(const SettingReader& entry) {
    return entry.find("node_groups") ? shared_groups(entry)
                                     : std::vector{add_group(entry, entry.require("name").text())};
  }

  /// A repeated name stands for the same partition, so it is described once. Only its nodes may
  /// differ, for a replay of a QOS that is held to a part of them.
  Partition as_tier(const SettingReader& entry, Partition own, const Partition& first,
                    std::span<const Partition> tiers) {
    if (std::ranges::any_of(tiers, [&](const Partition& other) {
          return other.name == own.name && other.qos == own.qos;
        })) {
      entry.require("name").fail(in_quotes(own.name) + " is listed twice");
    }
    constexpr std::array kOfATier{"name", "qos", "rules", "allow", "node_groups"};
    for (const std::string_view key : key_names({choice_keys(), fact_keys()})) {
      const auto value = entry.find(key);
      if (value && std::ranges::count(kOfATier, key) == 0)
        value->fail("belongs in the first entry of this name");
    }
    Partition tier = first;
    if (entry.find("node_groups") || has_any(entry, hardware_keys_)) tier.groups = groups_of(entry);
    tier.max_time = own.max_time;
    tier.limits.min_nodes = own.limits.min_nodes;
    tier.limits.max_nodes = own.limits.max_nodes;
    tier.limits.max_cpus = own.limits.max_cpus;
    tier.rules = std::move(own.rules);
    tier.qos = std::move(own.qos);
    tier.allow = std::move(own.allow);
    return tier;
  }

  std::size_t add_group(const SettingReader& entry, const std::string& name) {
    groups_.push_back(read_node_group(entry, name));
    cpus_ += groups_.back().cpus;
    hosts_ += groups_.back().hosts.size();
    if (cpus_ > UINT32_MAX || hosts_ > kMostHosts) entry.fail("the cluster is too large");
    return groups_.size() - 1;
  }

  void check_new_name(const SettingReader& name) {
    const std::string& text = name.text();
    if (text.find_first_of(", \t") != std::string::npos || printable(text) != text) {
      name.fail(in_quotes(text) + " is not a partition name");
    }
    if (std::ranges::count(partition_names_, text) > 0) {
      name.fail(in_quotes(text) + " is listed twice");
    }
    partition_names_.emplace_back(text);
  }

  std::vector<std::size_t> shared_groups(const SettingReader& entry) const {
    for (const std::string_view key : hardware_keys_) {
      if (const auto value = entry.find(key)) value->fail("belongs in the node group, not here");
    }
    const SettingReader list = entry.require("node_groups");
    if (shared_groups_.empty()) list.fail("the file has no top-level 'node_groups'");
    std::vector<std::size_t> positions;
    std::set<std::size_t> seen;
    for (const std::string& name : words_at(entry, "node_groups")) {
      const auto match = shared_groups_.find(name);
      if (match == shared_groups_.end()) {
        std::vector<std::string_view> names;
        for (const auto& group : shared_groups_) names.push_back(group.first);
        list.fail("unknown group " + in_quotes(name) + "; " + spelling_hint(name, names));
      }
      if (!seen.insert(match->second).second) list.fail(in_quotes(name) + " is listed twice");
      positions.push_back(match->second);
    }
    if (positions.empty()) list.fail("names no group");
    return positions;
  }

  std::vector<std::string_view> hardware_keys_ = key_names({hardware_keys()});
  std::vector<std::string_view> group_keys_ = hardware_keys_;
  std::vector<std::string_view> partition_keys_ =
      key_names({choice_keys(), stricter_keys(), fact_keys(), hardware_keys()});
  std::vector<NodeGroup> groups_;
  std::map<std::string_view, std::size_t> shared_groups_;  ///< Positions, by name.
  std::vector<std::string_view> partition_names_;
  std::uint64_t cpus_ = 0;
  std::size_t hosts_ = 0;
  bool has_default_ = false;
};

}  // namespace

void read_cluster_section(const SettingReader& root, Config& config) {
  ClusterReader reader;
  // A key whose entries are all commented out has an empty value.
  const auto entries_at = [&](std::string_view key) {
    const auto value = root.find(key);
    const bool blank =
        !value || (value->setting().children.empty() && value->setting().text.empty());
    return blank ? std::vector<SettingReader>{} : value->list();
  };
  for (const SettingReader& entry : entries_at("node_groups")) reader.read_shared_group(entry);

  const SettingReader partitions = root.require("partitions");
  const std::vector<SettingReader> entries = partitions.list();
  if (entries.empty() || entries.size() > kMaxPartitions) partitions.fail("expected from 1 to 64");
  Cluster& cluster = config.cluster;
  for (const SettingReader& entry : entries) {
    cluster.partitions.push_back(reader.read_partition(entry, cluster.partitions));
  }
  for (std::size_t p = 0; p < entries.size(); ++p) {
    if (entries[p].find("overflow")) check_overflow(entries[p], cluster.partitions[p], cluster);
  }
  for (const SettingReader& entry : entries_at("other_partitions")) {
    // So that uncommenting an entry under `partitions` is all it takes to route there.
    const std::string& name = entry.require("name").text();
    if (std::ranges::count(cluster.partitions, name, &Partition::name) > 0) continue;
    for (const std::string_view key : {"overflow", "qos"}) {
      if (const auto value = entry.find(key)) value->fail("has an effect only under 'partitions'");
    }
    cluster.other_partitions.push_back(reader.read_partition(entry));
  }
  cluster.groups = reader.take_groups();
}

}  // namespace shunt
