#include <algorithm>
#include <array>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/config/value_kinds.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

struct GresValue {
  static std::vector<Gres> read(const SettingReader& value) {
    std::vector<Gres> all;
    for (const std::string& word : NamesValue::read(value)) {
      const auto gres = parse_gres_list(word);
      if (!gres) value.fail("expected gpu:4 or gpu:a100:4, found " + in_quotes(word));
      std::ranges::copy(*gres, std::back_inserter(all));
    }
    return all;
  }
  static KeyValue write(const std::vector<Gres>& all) {
    KeyValue written{.form = KeyValue::Form::list};
    std::ranges::transform(all, std::back_inserter(written.values), format_gres);
    return written;
  }
};

constexpr std::array kHardwareKeys{
    Key<NodeGroup>{{"cpus", "", "The CPUs of all the nodes together."}},
    Key<NodeGroup>{
        {"nodes", "`Nodes`",
         "How many nodes there are, or their names as a host list such as `\"n[01-16]\"`."}},
    Key<NodeGroup>{
        {"cpus_per_node", "`CPUs`",
         "The CPUs of one node. Any two of `cpus`, `nodes` and `cpus_per_node` give the third."}},
    key_for<CountValue<1, kMostCpusPerNode>, &NodeGroup::hardware, &NodeHardware::sockets>(
        {"sockets", "`Sockets`", "The sockets of one node."}),
    key_for<CountValue<1, kMostCpusPerNode>, &NodeGroup::hardware, &NodeHardware::threads_per_core>(
        {"threads_per_core", "`ThreadsPerCore`", "The hardware threads of one core."}),
    key_for<MemoryValue, &NodeGroup::hardware, &NodeHardware::memory_mb>(
        {"memory", "`RealMemory`", "The memory of one node that jobs can use."}),
    key_for<MemoryValue, &NodeGroup::hardware, &NodeHardware::tmp_disk_mb>(
        {"tmp_disk", "`TmpDisk`", "The temporary disk space of one node."}),
    key_for<GresValue, &NodeGroup::hardware, &NodeHardware::gres>(
        {"gres", "`Gres`",
         "The GPUs and other resources of one node, such as `gpu:4` or `[gpu:a100:2, nvme:1]`."}),
    key_for<NamesValue, &NodeGroup::hardware, &NodeHardware::features>(
        {"features", "`Features`", "The features of each node, such as `[avx512, ib]`."}),
};

/// Zero if the key is missing.
std::uint32_t count_at(const SettingReader& entry, std::string_view key, std::uint64_t most) {
  const auto value = entry.find(key);
  return value ? static_cast<std::uint32_t>(value->integer(1, most)) : 0;
}

void read_node_count(const SettingReader& entry, NodeGroup& group) {
  const auto nodes = entry.find("nodes");
  if (!nodes) return;
  if (parse_number(nodes->text())) {
    group.nodes = count_at(entry, "nodes", kMostHosts);
    return;
  }
  auto hosts = expand_host_list(nodes->text());
  if (!hosts || hosts->empty()) {
    nodes->fail("expected a number or a host list such as \"n[01-16]\", found " +
                in_quotes(nodes->text()));
  }
  if (std::vector sorted = *hosts;
      std::ranges::sort(sorted), std::ranges::adjacent_find(sorted) != sorted.end()) {
    nodes->fail("names a node twice");
  }
  group.nodes = static_cast<std::uint32_t>(hosts->size());
  group.hosts = std::move(*hosts);
}

void read_cpu_count(const SettingReader& entry, NodeGroup& group) {
  group.cpus = count_at(entry, "cpus", kMostCpus);
  const std::uint64_t per_node = count_at(entry, "cpus_per_node", kMostCpusPerNode);
  if (per_node != 0) {
    if (group.nodes == 0) group.nodes = static_cast<std::uint32_t>(group.cpus / per_node);
    const std::uint64_t total = per_node * group.nodes;
    const SettingReader culprit = entry.require("cpus_per_node");
    if (group.cpus != 0 && group.cpus != total) culprit.fail("times the nodes is not 'cpus'");
    if (total == 0) culprit.fail("needs 'nodes' or 'cpus' beside it");
    if (total > kMostCpus) culprit.fail("makes more than 50 million CPUs");
    group.cpus = static_cast<std::uint32_t>(total);
  } else if (group.nodes != 0 && group.cpus % group.nodes != 0) {
    entry.require("cpus").fail("is not a multiple of 'nodes'; unlike nodes need 'node_groups'");
  }
}

}  // namespace

KeyGroup hardware_keys() {
  return {"Hardware",
          "These keys describe alike nodes, in a partition or in an entry of `node_groups`, which "
          "also has a `name`. The plugin asks Slurm instead, unless `observe` is `false`.",
          "In slurm.conf", help_of(kHardwareKeys)};
}

NodeGroup read_node_group(const SettingReader& entry, std::string name) {
  NodeGroup group{.name = std::move(name)};
  read_node_count(entry, group);
  read_cpu_count(entry, group);
  read_keys(kHardwareKeys, entry, group);
  return group;
}

std::vector<KeyValue> keys_describing(const NodeGroup& group) {
  std::vector<KeyValue> keys;
  if (group.cpus > 0) keys.push_back({.values = {std::to_string(group.cpus)}, .name = "cpus"});
  if (group.nodes > 0) {
    // A name that is a number would be read as a count.
    const std::string hosts = compress_host_list(group.hosts);
    keys.push_back(parse_number(hosts)
                       ? KeyValue{{std::to_string(group.nodes)}, KeyValue::Form::plain, "nodes"}
                       : KeyValue{{hosts}, KeyValue::Form::text, "nodes"});
  }
  write_keys(kHardwareKeys, group, keys);
  return keys;
}

}  // namespace shunt
