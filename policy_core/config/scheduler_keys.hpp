#pragma once

#include <array>
#include <set>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/config/value_kinds.hpp"
#include "policy_core/support/text.hpp"

// What the files that read the keys under `priority` and `scheduler` share. Each read() throws
// InputError.
namespace shunt {

/// A priority weight, a number of shares, or a limit.
struct AmountValue {
  static double read(const SettingReader& value) { return value.number(0, UINT32_MAX); }
};

struct VerbatimValue {
  static std::string read(const SettingReader& value) { return value.text(); }
};

/// Slurm keeps accounts and QOS in lower case.
struct LowerNameValue {
  static std::string read(const SettingReader& value) { return lower_case(value.text()); }
};

template <int LeastSeconds>
using PeriodValue = DurationValue<LeastSeconds, 36500>;

/// Reads a mapping by its table. Refuses a key that has no row, and the lack of a required one.
template <typename Target>
Target read_mapping(std::span<const Key<Target>> table, const SettingReader& mapping) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const Key<Target>& key : table) names.push_back(key.help.name);
  mapping.allow_only(names);
  for (const Key<Target>& key : table) {
    if (key.help.usual == "required") mapping.require(key.help.name);
  }
  Target target;
  read_keys(table, mapping, target);
  return target;
}

template <typename Target, std::size_t Rows>
Target read_mapping(const std::array<Key<Target>, Rows>& table, const SettingReader& mapping) {
  return read_mapping(std::span<const Key<Target>>(table), mapping);
}

/// A list of mappings that each have a different `name`.
template <const auto& Table>
struct NamedListValue {
  static auto read(const SettingReader& list) {
    std::vector<decltype(read_mapping(Table, list))> entries;
    std::set<std::string> seen;
    for (const SettingReader& entry : list.list()) {
      if (seen.insert(entries.emplace_back(read_mapping(Table, entry)).name).second) continue;
      const SettingReader name = entry.require("name");
      name.fail(in_quotes(name.text()) + " is listed twice");
    }
    return entries;
  }
};

// scheduler_priority.cpp
PriorityWeights read_priority(const SettingReader& section);
void read_factors(const SettingReader& section, SchedulerModel& model);
KeyGroup priority_keys();
KeyGroup factor_keys();

// scheduler_accounting.cpp
void read_qos_list(const SettingReader& list, SchedulerModel& model);
void read_accounts(const SettingReader& list, SchedulerModel& model);
void read_users(const SettingReader& list, SchedulerModel& model);
KeyGroup qos_keys();
KeyGroup association_keys();
KeyGroup running_limit_keys();

// scheduler_preemption.cpp
void read_preemption(const SettingReader& section, SchedulerModel& model);
/// Refuses a circle of `preempts`, as Slurm does: its jobs would preempt each other for ever.
void set_preemption_levels(std::vector<ScheduledQos>& all, const SettingReader& list);
KeyGroup preemption_keys();

}  // namespace shunt
