#include "policy_core/config/cluster_section.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kMostCpus = 50'000'000;
constexpr std::uint64_t kMostCpusPerNode = 65'535;

constexpr std::array<std::string_view, 9> kHardwareKeys{
    "cpus",   "nodes",    "cpus_per_node", "sockets", "threads_per_core",
    "memory", "tmp_disk", "gres",          "features"};

/// What only the file can say, or may say more strictly than Slurm.
constexpr std::array<std::string_view, 10> kOwnKeys{"name",      "speed",   "rules",    "overflow",
                                                    "qos",       "allow",   "max_time", "min_nodes",
                                                    "max_nodes", "max_cpus"};

/// What the plugin asks Slurm for, as it does for the hardware.
constexpr std::array<std::string_view, 26> kSlurmsKeys{"node_groups",
                                                       "default",
                                                       "default_time",
                                                       "max_cpus_per_node",
                                                       "max_memory_per_node",
                                                       "max_memory_per_cpu",
                                                       "default_memory_per_node",
                                                       "default_memory_per_cpu",
                                                       "default_memory_per_gpu",
                                                       "default_cpus_per_gpu",
                                                       "exclusive",
                                                       "allow_accounts",
                                                       "deny_accounts",
                                                       "allow_qos",
                                                       "deny_qos",
                                                       "allow_groups",
                                                       "root_only",
                                                       "needs_reservation",
                                                       "billing",
                                                       "oversubscribe",
                                                       "preemptible",
                                                       "preempts",
                                                       "cloud",
                                                       "over_time",
                                                       "submit_slots",
                                                       "topology"};

void allow_hardware_and(const SettingReader& entry, std::span<const std::string_view> own,
                        std::span<const std::string_view> others = {}) {
  std::vector keys(own.begin(), own.end());
  std::ranges::copy(kHardwareKeys, std::back_inserter(keys));
  std::ranges::copy(others, std::back_inserter(keys));
  entry.allow_only(keys);
}

std::uint32_t count_at(const SettingReader& entry, std::string_view key, std::uint64_t most,
                       std::uint64_t least = 1) {
  const auto value = entry.find(key);
  return value ? static_cast<std::uint32_t>(value->integer(least, most)) : 0;
}

bool flag_at(const SettingReader& entry, std::string_view key) {
  const auto value = entry.find(key);
  return value && value->boolean();
}

std::uint64_t memory_at(const SettingReader& entry, std::string_view key) {
  const auto value = entry.find(key);
  if (!value) return 0;
  const auto megabytes = parse_memory_mb(value->text());
  if (!megabytes || *megabytes == 0) {
    value->fail("expected a size such as 4096M or 192G, found " + in_quotes(value->text()));
  }
  return *megabytes;
}

/// A YAML list, or one text with commas as in slurm.conf.
std::vector<std::string> words_at(const SettingReader& entry, std::string_view key) {
  const auto value = entry.find(key);
  if (!value) return {};
  std::vector<std::string> words;
  const bool is_list = value->setting().kind == Setting::Kind::list;
  for (const SettingReader& item : is_list ? value->list() : std::vector{*value}) {
    for (std::string_view rest = item.text(); !rest.empty();) {
      const std::string_view word = trim(take_item(rest));
      if (word.empty() || printable(word) != word) item.fail(in_quotes(word) + " is not a name");
      words.emplace_back(word);
    }
  }
  return words;
}

/// Slurm keeps accounts and QOS in lower case.
std::vector<std::string> lower_words_at(const SettingReader& entry, std::string_view key) {
  std::vector<std::string> words = words_at(entry, key);
  for (std::string& word : words) word = lower_case(word);
  return words;
}

std::vector<std::string> unless_all(std::vector<std::string> words) {
  if (words.size() == 1 && lower_case(words.front()) == "all") return {};
  return words;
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

NodeGroup read_node_group(const SettingReader& entry, std::string name) {
  NodeGroup group{.name = std::move(name)};
  read_node_count(entry, group);
  read_cpu_count(entry, group);
  group.hardware = {.sockets = count_at(entry, "sockets", kMostCpusPerNode),
                    .threads_per_core = count_at(entry, "threads_per_core", kMostCpusPerNode),
                    .memory_mb = memory_at(entry, "memory"),
                    .tmp_disk_mb = memory_at(entry, "tmp_disk"),
                    .features = words_at(entry, "features")};
  for (const std::string& word : words_at(entry, "gres")) {
    const auto gres = parse_gres_list(word);
    if (!gres) entry.require("gres").fail("expected gpu:4 or gpu:a100:4, found " + in_quotes(word));
    std::ranges::copy(*gres, std::back_inserter(group.hardware.gres));
  }
  return group;
}

PartitionLimits read_limits(const SettingReader& entry) {
  const PartitionLimits limits{
      .min_nodes = count_at(entry, "min_nodes", kMostHosts, 0),
      .max_nodes = count_at(entry, "max_nodes", kMostHosts),
      .max_cpus = count_at(entry, "max_cpus", kMostCpus),
      .max_cpus_per_node = count_at(entry, "max_cpus_per_node", kMostCpusPerNode),
      .max_memory_per_node_mb = memory_at(entry, "max_memory_per_node"),
      .max_memory_per_cpu_mb = memory_at(entry, "max_memory_per_cpu"),
      .default_memory_per_node_mb = memory_at(entry, "default_memory_per_node"),
      .default_memory_per_cpu_mb = memory_at(entry, "default_memory_per_cpu"),
      .default_memory_per_gpu_mb = memory_at(entry, "default_memory_per_gpu"),
      .default_cpus_per_gpu = count_at(entry, "default_cpus_per_gpu", kMostCpusPerNode),
      .exclusive = flag_at(entry, "exclusive")};
  if (limits.max_nodes != 0 && limits.min_nodes > limits.max_nodes) {
    entry.require("min_nodes").fail("is above 'max_nodes'");
  }
  return limits;
}

PartitionAccess read_access(const SettingReader& entry) {
  return {
      .accounts = {unless_all(lower_words_at(entry, "allow_accounts")),
                   lower_words_at(entry, "deny_accounts")},
      .qos = {unless_all(lower_words_at(entry, "allow_qos")), lower_words_at(entry, "deny_qos")},
      .groups = unless_all(words_at(entry, "allow_groups")),
      .root_only = flag_at(entry, "root_only"),
      .needs_reservation = flag_at(entry, "needs_reservation")};
}

Seconds duration_at(const SettingReader& entry, std::string_view key, Seconds least) {
  const auto value = entry.find(key);
  return value ? value->duration(least) : Seconds{0};
}

std::string name_at(const SettingReader& entry, std::string_view key) {
  const std::vector<std::string> words = lower_words_at(entry, key);
  if (words.size() == 1 && words[0].find_first_of(" \t;()") == std::string::npos) return words[0];
  if (const auto value = entry.find(key)) value->fail("expected the name of one QOS");
  return "";
}

PartitionRules read_rules(const SettingReader& section) {
  section.allow_only({"gpu", "interactive", "accounts", "qos", "users", "groups", "min_time",
                      "max_time", "min_cpus", "max_cpus", "min_memory", "max_memory",
                      "min_memory_per_cpu", "max_memory_per_cpu", "min_gpus", "max_gpus",
                      "gpu_types", "features"});
  PartitionRules rules{.min_memory_mb = memory_at(section, "min_memory"),
                       .accounts = lower_words_at(section, "accounts"),
                       .qos = lower_words_at(section, "qos"),
                       .users = words_at(section, "users"),
                       .groups = words_at(section, "groups"),
                       .min_time = duration_at(section, "min_time", Seconds{1}),
                       .max_time = duration_at(section, "max_time", Seconds{1}),
                       .min_cpus = count_at(section, "min_cpus", kMostCpus),
                       .max_cpus = count_at(section, "max_cpus", kMostCpus),
                       .max_memory_mb = memory_at(section, "max_memory"),
                       .min_memory_per_cpu_mb = memory_at(section, "min_memory_per_cpu"),
                       .max_memory_per_cpu_mb = memory_at(section, "max_memory_per_cpu"),
                       .min_gpus = count_at(section, "min_gpus", kMostCpus),
                       .max_gpus = count_at(section, "max_gpus", kMostCpus),
                       .gpu_types = words_at(section, "gpu_types"),
                       .features = words_at(section, "features")};
  if (const auto value = section.find("gpu")) rules.gpu = value->boolean();
  if (const auto value = section.find("interactive")) rules.interactive = value->boolean();
  for (const auto& [key, what] :
       {std::pair("accounts", "account"), std::pair("qos", "QOS"), std::pair("users", "user"),
        std::pair("groups", "group"), std::pair("gpu_types", "type"),
        std::pair("features", "feature")}) {
    if (const auto value = section.find(key); value && words_at(section, key).empty()) {
      value->fail(std::string("names no ") + what + "; leave it out to accept all");
    }
  }
  const auto check_range = [&](const std::string& what, auto least, auto most) {
    if (most != decltype(most){} && least > most) {
      section.require("min_" + what).fail("is above 'max_" + what + "'");
    }
  };
  check_range("time", rules.min_time, rules.max_time);
  check_range("cpus", rules.min_cpus, rules.max_cpus);
  check_range("gpus", rules.min_gpus, rules.max_gpus);
  check_range("memory", rules.min_memory_mb, rules.max_memory_mb);
  check_range("memory_per_cpu", rules.min_memory_per_cpu_mb, rules.max_memory_per_cpu_mb);
  if (rules.gpu == false && (rules.min_gpus != 0 || !rules.gpu_types.empty())) {
    section.require("gpu").fail("is false, but another rule asks for GPUs");
  }
  return rules;
}

PartitionTerms read_terms(const SettingReader& entry) {
  PartitionTerms terms{
      .jobs_per_cpu = std::max(count_at(entry, "oversubscribe", kMostCpusPerNode), 1U),
      .preempts = flag_at(entry, "preempts"),
      .cloud = flag_at(entry, "cloud"),
      .over_time = duration_at(entry, "over_time", Seconds{0}),
      .submit_slots = name_at(entry, "submit_slots")};
  if (const auto value = entry.find("preemptible")) {
    terms.preemptible =
        static_cast<Preemption>(value->choice({"off", "suspend", "requeue", "cancel"}));
  }
  if (const auto value = entry.find("billing")) {
    auto weights = parse_billing_weights(value->text());
    if (!weights) {
      value->fail("expected weights such as \"CPU=1,Mem=0.25G\", found " +
                  in_quotes(value->text()));
    }
    terms.billing = std::move(*weights);
  }
  return terms;
}

std::vector<Term> read_allowed_terms(const SettingReader& entry) {
  std::vector<Term> terms;
  for (const std::string& word : words_at(entry, "allow")) {
    const auto position = std::ranges::find(kTermNames, word) - kTermNames.begin();
    if (position == std::ssize(kTermNames)) {
      entry.require("allow").fail("unknown term " + in_quotes(word) + "; " +
                                  spelling_hint(word, kTermNames));
    }
    terms.push_back(static_cast<Term>(position));
  }
  return terms;
}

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
  void read_shared_group(const SettingReader& entry) {
    allow_hardware_and(entry, std::span(kOwnKeys).first(1));
    const SettingReader name = entry.require("name");
    if (!shared_groups_.emplace(name.text(), groups_.size()).second) {
      name.fail(in_quotes(name.text()) + " is listed twice");
    }
    add_group(entry, name.text());
  }

  /// `tiers` are the entries whose names it may repeat with another QOS.
  Partition read_partition(const SettingReader& entry, std::span<const Partition> tiers = {}) {
    allow_hardware_and(entry, kOwnKeys, kSlurmsKeys);
    Partition partition{.name = entry.require("name").text(),
                        .is_default = flag_at(entry, "default"),
                        .limits = read_limits(entry),
                        .access = read_access(entry),
                        .overflow = words_at(entry, "overflow"),
                        .qos = name_at(entry, "qos"),
                        .terms = read_terms(entry),
                        .allow = read_allowed_terms(entry),
                        .has_topology = flag_at(entry, "topology")};
    if (const auto value = entry.find("speed")) partition.speed = value->number(0.001, 1000);
    if (const auto value = entry.find("rules")) partition.rules = read_rules(*value);
    if (const auto value = entry.find("max_time")) partition.max_time = value->duration(Seconds{1});
    if (const auto value = entry.find("default_time")) {
      partition.default_time = value->duration(Seconds{0});
    }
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
    for (const std::string_view key : std::span(kSlurmsKeys).subspan(1)) {
      if (const auto value = entry.find(key))
        value->fail("belongs in the first entry of this name");
    }
    for (const std::string_view key : {"speed", "overflow"}) {
      if (const auto value = entry.find(key))
        value->fail("belongs in the first entry of this name");
    }
    Partition tier = first;
    if (entry.find("node_groups") || has_any(entry, kHardwareKeys)) tier.groups = groups_of(entry);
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
    for (const std::string_view key : kHardwareKeys) {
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

  std::vector<NodeGroup> groups_;
  std::map<std::string_view, std::size_t> shared_groups_;  ///< Positions, by name.
  std::vector<std::string_view> partition_names_;
  std::uint64_t cpus_ = 0;
  std::size_t hosts_ = 0;
  bool has_default_ = false;
};

}  // namespace

std::vector<std::string_view> cluster_section_keys() {
  return {"partitions", "node_groups", "other_partitions"};
}

std::vector<std::string_view> keys_ignored_by_plugin() {
  std::vector keys(kHardwareKeys.begin(), kHardwareKeys.end());
  std::ranges::copy(kSlurmsKeys, std::back_inserter(keys));
  return keys;
}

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
