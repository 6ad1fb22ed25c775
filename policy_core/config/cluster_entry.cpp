#include "policy_core/config/cluster_entry.hpp"

#include <algorithm>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kMostCpus = 50'000'000;
constexpr std::uint64_t kMostCpusPerNode = 65'535;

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

}  // namespace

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

Partition read_partition_keys(const SettingReader& entry) {
  Partition partition{.name = entry.require("name").text(),
                      .is_default = flag_at(entry, "default"),
                      .limits = read_limits(entry),
                      .access = read_access(entry),
                      .overflow = words_at(entry, "overflow"),
                      .qos = name_at(entry, "qos"),
                      .terms = read_terms(entry),
                      .allow = read_allowed_terms(entry),
                      .has_topology = flag_at(entry, "topology"),
                      .stands_in_for = words_at(entry, "stands_in_for"),
                      .overflow_only = flag_at(entry, "overflow_only"),
                      .opt_in = flag_at(entry, "opt_in")};
  if (const auto value = entry.find("max_guest_time")) {
    partition.max_guest_time = value->duration(Seconds{1});
  }
  if (const auto value = entry.find("speed")) partition.speed = value->number(0.001, 1000);
  if (const auto value = entry.find("rules")) partition.rules = read_rules(*value);
  if (const auto value = entry.find("max_time")) partition.max_time = value->duration(Seconds{1});
  if (const auto value = entry.find("default_time")) {
    partition.default_time = value->duration(Seconds{0});
  }
  return partition;
}

}  // namespace shunt
