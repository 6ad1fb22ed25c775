#pragma once

#include "policy_core/policies/policy.hpp"

namespace shunt {

/// Every policy, in the order of `--help`.
std::span<const PolicyInfo> policy_table();

std::vector<std::string_view> policy_names();

/// Null if there is none of that name.
const PolicyInfo* find_policy(std::string_view name);

/// Builds the configured policy. Throws InputError for an unknown name or a bad parameter.
std::unique_ptr<Policy> make_policy(const Config& config);

/// Offers need a policy that makes them, polls to see the room, and updates to withdraw them.
inline bool makes_offers(const Policy& policy, const PluginSettings& settings) {
  return policy.makes_offers() && settings.observe && settings.max_moves_per_minute > 0;
}

}  // namespace shunt
