#include "sim_harness/admin/config_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kPageWidth = 96;
constexpr std::size_t kLongestHostList = 60;
constexpr std::size_t kMostSharersNamed = 6;

constexpr std::string_view kPreamble = R"(# Check it with `shunt check`, and try it on your history:
#   shunt replay LOG --config shunt.yaml --policy recorded,all-partitions,adaptive
# Write it again when partitions or nodes change. `man shunt.yaml` describes every key.
version: 1

# In shadow mode the plugin records its decisions and routes nothing. To route, change to enforce.
mode: shadow
policy: adaptive
)";

constexpr std::string_view kAbovePartitions = R"(
# Where Shunt may route, shortest jobs first. To route to one that is left out, uncomment it.
# Slurm does not know how fast nodes are: give slower partitions a speed, as in `speed: 0.7`.
partitions:)";

constexpr std::string_view kAboveOtherPartitions = R"(
# Shunt does not route to these. Where they share nodes with those above, a replay keeps their jobs
# where they ran; otherwise those jobs make no difference, and it leaves them out.
other_partitions:
)";

constexpr std::string_view kAboveNodeGroups = R"(
# Alike nodes in the same partitions, each group under the name of its first node.
# `cpus` is the whole group's, and the rest is one node's.
node_groups:
)";

/// In quotes wherever YAML might take it for anything but this text.
std::string yaml_text(std::string_view text) {
  const auto is_letter = [](char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; };
  const auto is_plain = [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '-' || c == '.';
  };
  const std::string word = ' ' + lower_case(text) + ' ';
  const bool keyword =
      std::string_view(" null true false yes no on off y n ").find(word) != std::string_view::npos;
  if (!text.empty() && is_letter(text[0]) && std::ranges::all_of(text, is_plain) && !keyword) {
    return std::string(text);
  }
  std::string quoted = "\"";
  for (const char letter : printable(text)) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

/// The keys of one list entry. What is zero, false or empty is left out.
class YamlEntry {
 public:
  explicit YamlEntry(std::string_view name) { lines_.push_back("- name: " + yaml_text(name)); }

  void add(std::string_view key, std::string_view value) {
    lines_.push_back(fmt::format("  {}: {}", key, value));
  }
  void add_count(std::string_view key, std::uint64_t count) {
    if (count > 0) add(key, std::to_string(count));
  }
  void add_memory(std::string_view key, std::uint64_t megabytes) {
    if (megabytes > 0) add(key, format_memory(megabytes));
  }
  void add_flag(std::string_view key, bool value) {
    if (value) add(key, "true");
  }
  void add_list(std::string_view key, const std::vector<std::string>& items) {
    if (items.empty()) return;
    add(key, "[" + yaml_text(items.front()));
    for (const std::string& item : std::span(items).subspan(1)) {
      const std::string text = yaml_text(item);
      lines_.back() += ',';
      if (lines_.back().size() + text.size() > kPageWidth - 6) lines_.emplace_back("   ");
      lines_.back() += ' ' + text;
    }
    lines_.back() += ']';
  }

  std::string render(bool commented_out = false) const {
    std::string text;
    for (const std::string& line : lines_) text += (commented_out ? "  # " : "  ") + line + '\n';
    return text;
  }

 private:
  std::vector<std::string> lines_;
};

void add_hardware(YamlEntry& entry, const NodeGroup& group) {
  entry.add_count("cpus", group.cpus);
  if (group.nodes > 0) {
    const std::string hosts = compress_host_list(group.hosts);
    const bool named = hosts.size() <= kLongestHostList && !parse_number(hosts);
    entry.add("nodes", named ? yaml_text(hosts) : std::to_string(group.nodes));
  }
  const NodeHardware& hardware = group.hardware;
  entry.add_count("sockets", hardware.sockets);
  entry.add_count("threads_per_core", hardware.threads_per_core);
  entry.add_memory("memory", hardware.memory_mb);
  entry.add_memory("tmp_disk", hardware.tmp_disk_mb);
  std::vector<std::string> gres(hardware.gres.size());
  std::ranges::transform(hardware.gres, gres.begin(), format_gres);
  entry.add_list("gres", gres);
  entry.add_list("features", hardware.features);
}

void add_limits(YamlEntry& entry, const Partition& partition) {
  if (partition.max_time != kUnlimited) entry.add("max_time", format_duration(partition.max_time));
  if (partition.default_time) entry.add("default_time", format_duration(*partition.default_time));
  const PartitionLimits& limits = partition.limits;
  if (limits.min_nodes > 1) entry.add_count("min_nodes", limits.min_nodes);
  entry.add_count("max_nodes", limits.max_nodes);
  entry.add_count("max_cpus_per_node", limits.max_cpus_per_node);
  entry.add_memory("max_memory_per_node", limits.max_memory_per_node_mb);
  entry.add_memory("max_memory_per_cpu", limits.max_memory_per_cpu_mb);
  entry.add_memory("default_memory_per_node", limits.default_memory_per_node_mb);
  entry.add_memory("default_memory_per_cpu", limits.default_memory_per_cpu_mb);
  entry.add_memory("default_memory_per_gpu", limits.default_memory_per_gpu_mb);
  entry.add_count("default_cpus_per_gpu", limits.default_cpus_per_gpu);
  entry.add_flag("exclusive", limits.exclusive);
  const PartitionAccess& access = partition.access;
  entry.add_list("allow_accounts", access.accounts.allow);
  entry.add_list("deny_accounts", access.accounts.deny);
  entry.add_list("allow_qos", access.qos.allow);
  entry.add_list("deny_qos", access.qos.deny);
  entry.add_list("allow_groups", access.groups);
  entry.add_flag("root_only", access.root_only);
  entry.add_flag("needs_reservation", access.needs_reservation);
}

void add_rules(YamlEntry& entry, const Advice& advice) {
  if (advice.gpu_jobs_only) {
    entry.add("rules", "{gpu: true}  # Keeps other jobs off its GPU nodes.");
  } else if (advice.min_memory_mb > 0) {
    entry.add("rules", fmt::format("{{min_memory: {}}}  # More than the default partition has.",
                                   format_memory(advice.min_memory_mb)));
  }
}

class ConfigWriter {
 public:
  ConfigWriter(const Site& site, std::span<const Advice> advice)
      : site_(site), advice_(advice), listed_apart_(site.groups.size()) {
    std::vector<bool> used(site.groups.size());
    for (const Advice& each : advice) {
      const std::vector<std::size_t>& groups = each.about->partition.groups;
      for (const std::size_t group : groups) {
        if (used[group] || groups.size() > 1) listed_apart_[group] = true;
        used[group] = true;
      }
    }
  }

  std::string partitions() const {
    std::string text(kAbovePartitions);
    for (const Advice& each : advice_) {
      text += fmt::format("\n  # {}\n", printable(summary_of(*each.about)));
      if (!each.routed()) text += fmt::format("  # Left out: {}.\n", each.left_out_because);
      if (each.routed() && each.about->preemption != Preemption::none) {
        text += "  # Preemption is on here, but jobs risk no more than in the default partition.\n";
      }
      YamlEntry entry = located(each.about->partition);
      add_limits(entry, each.about->partition);
      add_rules(entry, each);
      text += entry.render(!each.routed());
    }
    return text;
  }

  std::string other_partitions() const {
    std::string text;
    for (const Advice& each : advice_) {
      const Partition& partition = each.about->partition;
      if (each.routed() || each.yields || partition.groups.empty()) continue;
      YamlEntry entry = located(partition);
      if (partition.max_time != kUnlimited) {
        entry.add("max_time", format_duration(partition.max_time));
      }
      text += entry.render();
    }
    return text.empty() ? text : std::string(kAboveOtherPartitions) + text;
  }

  std::string node_groups() const {
    std::string text;
    for (std::size_t group = 0; group < site_.groups.size(); ++group) {
      if (!listed_apart_[group]) continue;
      YamlEntry entry(site_.groups[group].name);
      add_hardware(entry, site_.groups[group]);
      text += entry.render();
    }
    return text.empty() ? text : std::string(kAboveNodeGroups) + text;
  }

 private:
  YamlEntry located(const Partition& partition) const {
    YamlEntry entry(partition.name);
    entry.add_flag("default", partition.is_default);
    if (partition.groups.size() == 1 && !listed_apart_[partition.groups[0]]) {
      add_hardware(entry, site_.groups[partition.groups[0]]);
    } else {
      std::vector<std::string> names;
      for (const std::size_t group : partition.groups) names.push_back(site_.groups[group].name);
      entry.add_list("node_groups", names);
    }
    return entry;
  }

  std::string summary_of(const SitePartition& each) const {
    std::vector<std::string_view> sharers;
    for (const std::size_t other : each.sharers) {
      sharers.emplace_back(site_.partitions[other].partition.name);
      if (sharers.size() <= kMostSharersNamed) continue;
      sharers.back() = "and more";
      break;
    }
    return fmt::format("{}: {} CPUs on {} node{}{}{}.", each.partition.name, each.cpus, each.nodes,
                       each.nodes == 1 ? "" : "s", sharers.empty() ? "" : ", sharing nodes with ",
                       join(sharers, ", "));
  }

  const Site& site_;
  std::span<const Advice> advice_;
  std::vector<bool> listed_apart_;  ///< Whether a group stands under node_groups.
};

}  // namespace

std::string config_text(const Site& site, std::span<const Advice> advice, std::string_view source) {
  const ConfigWriter writer(site, advice);
  return fmt::format("# Written by `shunt init` from {}.\n{}{}{}{}", printable(source), kPreamble,
                     writer.partitions(), writer.other_partitions(), writer.node_groups());
}

}  // namespace shunt::site
