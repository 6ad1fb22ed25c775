#include "sim_harness/tuning/change.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/duration.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/tuning/policy_text.hpp"

namespace shunt::tuning {
namespace {

template <typename T>
void add_missing(std::vector<T>& list, const std::vector<T>& items) {
  for (const T& item : items) {
    if (std::ranges::count(list, item) == 0) list.push_back(item);
  }
}

void change_partition(Partition& partition, const Change& change) {
  using enum Change::Kind;
  if (change.kind == routing && std::ranges::count(change.opens, partition.name) > 0) {
    partition.overflow_only = false;
  }
  if (change.kind == overflow && partition.name == change.from) {
    add_missing(partition.overflow, {change.to});
  }
  if (partition.name != change.to) return;
  if (change.kind == guest_time) partition.max_guest_time = change.guest_time;
  add_missing(partition.stands_in_for, change.stands_in_for);
  add_missing(partition.allow, change.allow);
}

Setting list_of_words(std::string key, const std::vector<std::string>& words) {
  Setting list{std::move(key), "", Setting::Kind::list};
  for (const std::string& word : words) list.children.push_back({"", word});
  return list;
}

}  // namespace

std::string_view name_of(Change::Kind kind) {
  constexpr std::array kNames{"routing", "overflow", "max_guest_time", "nudge", "policy"};
  return kNames.at(static_cast<std::size_t>(kind));
}

Config with_changes(Config config, std::span<const Change> changes) {
  for (const Change& change : changes) {
    if (change.kind == Change::Kind::nudge) config.nudge.enabled = true;
    if (change.kind == Change::Kind::policy) config.policy = change.policy;
    for (Partition& partition : config.cluster.partitions) change_partition(partition, change);
  }
  return config;
}

std::vector<KeyEdit> edits_for(const Change& change) {
  using enum Change::Kind;
  if (change.kind == routing) return {};
  if (change.kind == nudge) return {{"", {"nudge", "true"}}};
  if (change.kind == policy) return {{"", as_setting(change.policy)}};
  if (change.kind == guest_time) {
    return {{change.to, {"max_guest_time", format_duration(change.guest_time)}}};
  }
  std::vector<KeyEdit> edits{{change.from, list_of_words("overflow", {change.to})}};
  if (!change.stands_in_for.empty()) {
    edits.push_back({change.to, list_of_words("stands_in_for", change.stands_in_for)});
  }
  std::vector<std::string> terms;
  terms.reserve(change.allow.size());
  for (const Term term : change.allow) terms.emplace_back(shunt::name_of(term));
  if (!terms.empty()) edits.push_back({change.to, list_of_words("allow", terms)});
  return edits;
}

std::string describe(const Change& change) {
  switch (change.kind) {
    case Change::Kind::routing:
      if (change.opens.empty()) return "turning Shunt on with the settings in the file";
      return "letting jobs that name no partition start wherever there is room";
    case Change::Kind::overflow:
      return fmt::format("letting {} jobs also start on {}{}", change.from,
                         std::ranges::count(change.allow, Term::preemption) > 0
                             ? "the preemptible partition "
                             : "",
                         change.to);
    case Change::Kind::guest_time:
      return fmt::format("letting jobs overflow into {} only if they ask for at most {}", change.to,
                         sim::duration_in_words(change.guest_time.count()));
    case Change::Kind::nudge:
      return "raising the priority of small jobs";
    case Change::Kind::policy:
      break;
  }
  return fmt::format("choosing partitions by the policy {}", policy_text(change.policy));
}

std::string yaml_lines(const Change& change) {
  std::string top;
  std::vector<Setting> entries;
  const auto add = [&](const std::string& partition, const Setting& value) {
    if (entries.empty() || entries.back().children[0].text != partition) {
      entries.push_back({"", "", Setting::Kind::mapping, {{"name", partition}}});
    }
    if (!value.key.empty()) entries.back().children.push_back(value);
  };
  for (const std::string& partition : change.opens) add(partition, {});
  for (const KeyEdit& edit : edits_for(change)) {
    if (edit.partition.empty()) {
      top += edit.value.key + ": " + flow_text(edit.value) + '\n';
    } else {
      add(edit.partition, edit.value);
    }
  }
  if (!entries.empty()) top += "partitions:\n";
  for (const Setting& entry : entries) top += "  - " + flow_text(entry) + '\n';
  return top;
}

}  // namespace shunt::tuning
