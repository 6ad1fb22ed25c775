#include "sim_harness/waiting/limit_watch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"
#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::waiting {
namespace {

using Scope = sim::Limits::Scope;

std::vector<ScheduledPartition> partition_settings(const History& history) {
  const std::vector<ScheduledPartition>& listed = history.model().partitions;
  std::vector<ScheduledPartition> settings;
  for (const Partition& partition : history.cluster().partitions) {
    const auto found = std::ranges::find(listed, partition.name, &ScheduledPartition::name);
    settings.push_back(found != listed.end() ? *found : ScheduledPartition{partition.name});
  }
  return settings;
}

/// The limit as sacctmgr spells it, such as MaxJobsPerUser=10.
std::string setting_of(const sim::Limits::Binding& binding) {
  constexpr std::array kResources{"", "cpu", "node", "mem", "gres/gpu"};
  const bool is_total = binding.scope == Scope::total || binding.scope == Scope::association;
  const std::string_view start = is_total ? "Grp" : "Max";
  const std::string_view end = is_total || binding.qos == nullptr ? ""
                               : binding.scope == Scope::per_user ? "PerUser"
                                                                  : "PerAccount";
  const auto most = static_cast<std::uint64_t>(binding.most);
  if (binding.kind == Tres::jobs) return fmt::format("{}Jobs{}={}", start, end, most);
  return fmt::format("{}TRES{}={}={}", start, end, kResources.at(binding.kind),
                     binding.kind == Tres::memory ? format_memory(most) : std::to_string(most));
}

LimitWatch::Limit limit_of(const sim::Limits::Binding& binding, const sim::Owners& owners) {
  const std::string setting = setting_of(binding);
  if (binding.qos != nullptr) {
    return {setting + " of QOS " + binding.qos->name, false, binding.scope == Scope::per_user};
  }
  const sim::Owners::Association& association = owners.associations()[binding.association];
  if (association.is_user) return {setting + " of the user's association", false, true};
  const std::string& account = association.settings.name;
  return {setting + " of account " + (account.empty() ? "root" : account), false, false};
}

LimitWatch::Limit limit_of(const sim::Ceiling& ceiling) {
  using enum sim::Ceiling::Counts;
  const std::string_view unit = ceiling.counts == jobs   ? "running job"
                                : ceiling.counts == gpus ? "GPU"
                                                         : "CPU";
  return {
      fmt::format("a per-user limit of {} {}{}{}", ceiling.most, unit, ceiling.most == 1 ? "" : "s",
                  ceiling.partition ? " in " + *ceiling.partition : ""),
      true, true};
}

}  // namespace

LimitWatch::LimitWatch(const History& history)
    : history_(history),
      configured_(history.owners(), history.model(), partition_settings(history)),
      ceilings_(history.scenario().trace.users.size()) {
  for (const sim::Ceiling& ceiling : sim::find_ceilings(history.scenario())) {
    ceilings_[ceiling.user].push_back({ceiling});
  }
}

void LimitWatch::follow(const Event& event) {
  const bool starts = event.kind == Event::Kind::starts;
  if (!starts && event.kind != Event::Kind::ends) return;
  const AlikeJobs& jobs = history_.class_of(event.job);
  if (configured_.any() && starts) {
    configured_.take(jobs.owner, history_.ran_in(event.job), jobs.need.counted);
  } else if (configured_.any()) {
    configured_.give_back(jobs.owner, history_.ran_in(event.job), jobs.need.counted);
  }
  for (UserCeiling& each : ceilings_[jobs.user]) {
    const auto amount = each.ceiling.amount_of(history_.scenario().trace, history_.job(event.job));
    each.held = starts ? each.held + amount : each.held - amount;
  }
}

std::optional<std::size_t> LimitWatch::limit_on(JobIndex job) {
  const AlikeJobs& jobs = history_.class_of(job);
  if (const auto binding = configured_.binding(jobs.owner, jobs.home, jobs.need.counted)) {
    const auto [entry, is_new] = position_of_binding_.try_emplace(*binding);
    if (is_new) entry->second = position_of(limit_of(*binding, history_.owners()));
    return entry->second;
  }
  for (UserCeiling& each : ceilings_[jobs.user]) {
    const auto amount = each.ceiling.amount_of(history_.scenario().trace, history_.job(job));
    if (amount == 0 || each.held == 0 || each.held + amount <= each.ceiling.most) continue;
    if (!each.limit) each.limit = position_of(limit_of(each.ceiling));
    return each.limit;
  }
  return std::nullopt;
}

/// Users who each have the same limit are counted together.
std::size_t LimitWatch::position_of(Limit limit) {
  const std::size_t position =
      std::ranges::find(limits_, limit.name, &Limit::name) - limits_.begin();
  if (position == limits_.size()) limits_.push_back(std::move(limit));
  return position;
}

}  // namespace shunt::waiting
