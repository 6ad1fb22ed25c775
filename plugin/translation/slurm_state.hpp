#pragma once

#include <slurm/slurm.h>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "plugin/translation/slurm_string.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/cluster.hpp"

namespace shunt::plugin {

/// The controller's replies at one instant.
struct SlurmState {
  const slurm_conf_t& settings;
  std::span<const partition_info_t> partitions;
  std::span<const node_info_t> nodes;
  std::span<const reserve_info_t> reservations;
  Seconds now;                     ///< Unix time.
  bool has_topology_file = false;  ///< From 25.05, topology.yaml overrides TopologyPlugin.

  const partition_info_t* find_partition(std::string_view name) const {
    const auto match = std::ranges::find(
        partitions, name, [](const partition_info_t& record) { return text_of(record.name); });
    return match == partitions.end() ? nullptr : &*match;
  }
};

inline Seconds seconds_of(std::time_t time) { return Seconds{static_cast<double>(time)}; }

/// The names in one of Slurm's access lists, or none if it reads ALL.
inline std::vector<std::string> names_in(const char* list) {
  if (lower_case(text_of(list)) == "all") return {};
  const std::vector<std::string_view> names = split(text_of(list), ',');
  return {names.begin(), names.end()};
}

/// What one of Slurm's PreemptMode values does to a job.
inline Preemption preemption_of(std::uint16_t mode) {
  if ((mode & PREEMPT_MODE_CANCEL) != 0) return Preemption::cancel;
  if ((mode & PREEMPT_MODE_REQUEUE) != 0) return Preemption::requeue;
  return (mode & PREEMPT_MODE_SUSPEND) != 0 ? Preemption::suspend : Preemption::none;
}

/// Whether a PreemptMode has WITHIN, or PRIORITY, which came with 25.05.
inline bool preempts_by_priority(std::uint16_t mode) {
  constexpr std::uint16_t kPriority = 0x2000;
  return mode != NO_VAL16 && (mode & (PREEMPT_MODE_WITHIN | kPriority)) != 0;
}

// Bits of AccountingStorageEnforce, which the public headers do not name.
inline constexpr std::uint16_t kEnforcesAssociations = 0x1;
inline constexpr std::uint16_t kEnforcesLimits = 0x2;
inline constexpr std::uint16_t kEnforcesQos = 0x8;

inline bool has_accounting_database(const slurm_conf_t& settings) {
  return text_of(settings.accounting_storage_type).ends_with("slurmdbd");
}

}  // namespace shunt::plugin
