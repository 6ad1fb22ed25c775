#include "policy_core/policies/policy_table.hpp"

#include <fmt/core.h>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {

// Each is defined in the file of its name.
PolicyInfo adaptive_policy();
PolicyInfo all_partitions_policy();
PolicyInfo fixed_cutoffs_policy();
PolicyInfo sita_e_policy();
PolicyInfo sita_opt_policy();
PolicyInfo sita_fair_policy();
PolicyInfo min_max_policy();
PolicyInfo min_mean_policy();
PolicyInfo proportional_policy();
PolicyInfo random_policy();
PolicyInfo round_robin_policy();
PolicyInfo by_source_policy();
PolicyInfo least_work_policy();
PolicyInfo shortest_queue_policy();
PolicyInfo idle_first_policy();
PolicyInfo soonest_completion_policy();
PolicyInfo future_cost_policy();
PolicyInfo future_cost_simple_policy();
PolicyInfo forward_policy();
PolicyInfo threshold_random_policy();
PolicyInfo reverse_policy();

std::span<const PolicyInfo> policy_table() {
  // Never destroyed: the plugin's thread may still be reading it while slurmctld exits.
  static const auto* const table = new std::vector<PolicyInfo>{
      adaptive_policy(),      all_partitions_policy(),
      fixed_cutoffs_policy(), sita_e_policy(),
      sita_opt_policy(),      sita_fair_policy(),
      min_max_policy(),       min_mean_policy(),
      proportional_policy(),  random_policy(),
      round_robin_policy(),   by_source_policy(),
      least_work_policy(),    shortest_queue_policy(),
      idle_first_policy(),    soonest_completion_policy(),
      future_cost_policy(),   future_cost_simple_policy(),
      forward_policy(),       threshold_random_policy(),
      reverse_policy(),
  };
  return *table;
}

std::vector<std::string_view> policy_names() {
  std::vector<std::string_view> names;
  for (const PolicyInfo& info : policy_table()) names.push_back(info.name);
  return names;
}

const PolicyInfo* find_policy(std::string_view name) {
  const auto table = policy_table();
  const auto row = std::ranges::find(table, name, &PolicyInfo::name);
  return row != table.end() ? &*row : nullptr;
}

std::unique_ptr<Policy> make_policy(const Config& config) {
  const PolicyChoice& choice = config.policy;
  const PolicyInfo* info = find_policy(choice.name);
  if (info == nullptr) {
    throw InputError(config.file, choice.line,
                     fmt::format("unknown policy {}; {}", in_quotes(choice.name),
                                 spelling_hint(choice.name, policy_names())));
  }
  const Setting mapping{choice.name, "", Setting::Kind::mapping, choice.parameters, choice.line};
  const SettingReader parameters(mapping, config.file);
  std::vector<std::string_view> keys;
  keys.reserve(info->parameters.size());
  for (const ParameterInfo& parameter : info->parameters) keys.push_back(parameter.name);
  parameters.allow_only(keys);
  return info->make(parameters, config.cluster);
}

}  // namespace shunt
