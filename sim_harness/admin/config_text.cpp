#include "sim_harness/admin/config_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/flow_map.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kPageWidth = 96;
constexpr std::size_t kMostSharersNamed = 6;

constexpr std::string_view kPreamble = R"(# Check it with `shunt check`, and try it on your history:
#   shunt replay LOG --config shunt.yaml --policy recorded,all-partitions,adaptive
)";

constexpr std::string_view kModeAndPolicy = R"(
# In shadow mode the plugin records its decisions and routes nothing. To route, change to enforce.
mode: shadow
policy: adaptive
)";

constexpr std::string_view kAbovePartitions = R"(
# The partitions that Shunt may use, shortest MaxTime first. To add one left out, uncomment it.
# Slurm does not know how fast nodes are: give slower partitions a speed, as in `speed: 0.7`.
# A job that names a partition stays there, unless you uncomment that partition's `overflow`.
# Once such a job starts elsewhere, `squeue -p` on the partition that it named no longer lists it.
# Nextflow would think that the job had died, so jobs named nf-* stay put (see `no_overflow_for`).
partitions:)";

constexpr std::string_view kAboutLending =
    R"(  # With `overflow_only: true`, a partition takes only the jobs of partitions that list it
  # in their `overflow`. Shunt sends a job where it can be preempted only if Slurm can requeue it.
  # With `opt_in: true`, the job also needs shunt:preemptible in its comment.
)";

constexpr std::string_view kAboveOtherPartitions = R"(
# Shunt does not route to these partitions. If one shares nodes with a partition above, a replay
# runs its jobs where they really ran. Otherwise the replay leaves its jobs out.
other_partitions:
)";

constexpr std::string_view kAboveNodeGroups = R"(
# Groups of nodes with the same hardware and partitions. Each is named after its first node.
# `cpus` is the total of the group. The other keys describe one node.
node_groups:
)";

/// One entry of a list, with a key on each line.
class YamlEntry {
 public:
  explicit YamlEntry(std::string_view name) { lines_.push_back("- name: " + yaml_text(name)); }

  void add(std::string_view key, std::string_view value) {
    lines_.push_back(fmt::format("  {}: {}", key, value));
  }
  void add_comment(std::string_view text) { lines_.push_back("  # " + printable(text)); }
  void add(const std::vector<KeyValue>& keys) {
    for (const auto& [values, form, name] : keys) {
      if (form == KeyValue::Form::list) {
        add_list(name, values);
      } else {
        add(name, form == KeyValue::Form::text ? yaml_text(values.front()) : values.front());
      }
    }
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

template <typename Names>
std::string flow_list(const Names& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + yaml_text(name);
  return '[' + text + ']';
}

void add_stand_in_question(YamlEntry& entry, const Advice& advice) {
  if (advice.may_stand_in_for.empty()) return;
  const std::vector<std::string_view> sources(advice.may_relieve.begin(), advice.may_relieve.end());
  entry.add_comment(
      "Only you know whether its GPUs can run jobs that were meant for another model. If so,");
  entry.add_comment(fmt::format("uncomment the next {}, and add {} to the overflow of {}.",
                                advice.relief_costs_more ? "two lines" : "line",
                                advice.about->partition.name, join(sources, " or ")));
  entry.add("# stands_in_for", flow_list(advice.may_stand_in_for));
  if (advice.relief_costs_more) entry.add("# allow", "[price]  # Jobs are billed more here.");
}

void add_advice(YamlEntry& entry, const Advice& advice) {
  if (advice.rules.gpu) {
    entry.add("rules", "{gpu: true}  # Keeps other jobs off its GPU nodes.");
  } else if (advice.rules.min_memory_mb > 0) {
    entry.add("rules",
              fmt::format("{{min_memory: {}}}  # Only jobs too large for the default partition.",
                          format_memory(advice.rules.min_memory_mb)));
  }
  if (!advice.qos.empty()) {
    entry.add("qos", yaml_text(advice.qos) + "  # The only QOS that it admits.");
  }
  if (!advice.needs_allow.empty()) entry.add("allow", allow_list(advice));
  if (!advice.overflow.empty()) entry.add("# overflow", flow_list(advice.overflow));
  add_stand_in_question(entry, advice);
}

std::string one_line_entry(const Advice& advice) {
  FlowMap rules;
  rules.raw("gpu", advice.rules.gpu ? "true" : "");
  if (advice.rules.min_memory_mb > 0) {
    rules.raw("min_memory", format_memory(advice.rules.min_memory_mb));
  }
  return FlowMap()
      .text("name", advice.about->partition.name)
      .map("rules", rules)
      .text("qos", advice.qos)
      .raw("allow", advice.needs_allow.empty() ? "" : allow_list(advice))
      .raw("overflow_only", advice.lends_idle_nodes ? "true" : "")
      .yaml();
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
      if (!each.routed()) {
        text += fmt::format("  # Left out: {}.\n", each.left_out_because);
      } else if (!each.caution.empty()) {
        text += fmt::format("  # Beware: {}.\n", each.caution);
      }
      YamlEntry entry = described(each.about->partition);
      add_advice(entry, each);
      text += entry.render(!each.routed());
      if (each.lends_idle_nodes) text += kAboutLending;
    }
    return text;
  }

  std::string facts() const {
    std::string text;
    for (const Advice& each : advice_) {
      if (each.about->partition.groups.empty()) continue;
      text += fmt::format("\n  # {}\n", printable(summary_of(*each.about))) +
              described(each.about->partition).render();
    }
    return text;
  }

  std::string other_partitions() const {
    std::string text;
    for (const Advice& each : advice_) {
      const Partition& partition = each.about->partition;
      if (each.routed() || partition.groups.empty()) continue;
      text += described(partition).render();
    }
    return text.empty() ? text : std::string(kAboveOtherPartitions) + text;
  }

  std::string node_groups() const {
    std::string text;
    for (std::size_t group = 0; group < site_.groups.size(); ++group) {
      if (!listed_apart_[group]) continue;
      YamlEntry entry(site_.groups[group].name);
      entry.add(keys_describing(site_.groups[group]));
      text += entry.render();
    }
    return text.empty() ? text : std::string(kAboveNodeGroups) + text;
  }

 private:
  YamlEntry located(const Partition& partition) const {
    YamlEntry entry(partition.name);
    if (partition.is_default) entry.add("default", "true");
    if (partition.groups.size() == 1 && !listed_apart_[partition.groups[0]]) {
      entry.add(keys_describing(site_.groups[partition.groups[0]]));
    } else {
      std::vector<std::string> names;
      for (const std::size_t group : partition.groups) names.push_back(site_.groups[group].name);
      entry.add_list("node_groups", names);
    }
    return entry;
  }

  YamlEntry described(const Partition& partition) const {
    YamlEntry entry = located(partition);
    entry.add(keys_describing(partition));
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

std::string allow_list(const Advice& advice) {
  std::vector<std::string_view> names(advice.needs_allow.size());
  std::ranges::transform(advice.needs_allow, names.begin(),
                         [](Term term) { return name_of(term); });
  return '[' + join(names, ", ") + ']';
}

std::string config_text(const Site& site, std::span<const Advice> advice, std::string_view source) {
  const ConfigWriter writer(site, advice);
  return fmt::format(
      "# Written by `shunt init` from {}.\n{}"
      "# Run `shunt init` again when the cluster changes. `man shunt.yaml` describes every key.\n"
      "version: 1\n{}{}{}{}",
      printable(source), kPreamble, kModeAndPolicy, writer.partitions(), writer.other_partitions(),
      writer.node_groups());
}

std::string inventory_text(const Site& site, std::span<const Advice> advice,
                           std::string_view source) {
  const ConfigWriter writer(site, advice);
  return fmt::format(
      "# Facts from {}, written by {}.\n"
      "# Write this file again when the cluster changes. Your own settings belong in shunt.yaml,\n"
      "# where they override these.\n"
      "version: 1\n\n"
      "# Shunt routes to one of these only if shunt.yaml lists it under `partitions`.\n"
      "other_partitions:{}{}",
      printable(source), kInventoryMark, writer.facts(), writer.node_groups());
}

std::string choices_text(std::span<const Advice> advice, std::string_view source,
                         std::string_view inventory) {
  std::string listed;
  std::string left_out;
  for (const Advice& each : advice) {
    const std::string& name = each.about->partition.name;
    if (!each.routed()) {
      if (each.about->partition.groups.empty()) continue;
      left_out += fmt::format("  # - {}  # Left out: {}.\n", one_line_entry(each),
                              printable(each.left_out_because));
      continue;
    }
    if (!each.caution.empty()) listed += fmt::format("  # Beware: {}.\n", each.caution);
    YamlEntry entry(name);
    add_advice(entry, each);
    listed += entry.render();
  }
  if (std::ranges::any_of(advice, &Advice::lends_idle_nodes)) left_out += kAboutLending;
  return fmt::format(
      "# Written by `shunt init` from {}.\n{}"
      "# `man shunt.yaml` describes every key.\n"
      "version: 1\n"
      "inventory: {}  # The nodes, limits and shares. Keys here override it.\n{}{}\n{}{}",
      printable(source), kPreamble, yaml_text(inventory), kModeAndPolicy, kAbovePartitions, listed,
      left_out);
}

}  // namespace shunt::site
