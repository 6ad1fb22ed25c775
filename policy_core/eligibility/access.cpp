#include "policy_core/eligibility/access.hpp"

#include <algorithm>

namespace shunt {
namespace {

/// Accounts and QOS are kept in lower case, but a request or a log may spell them otherwise.
bool lists(const std::vector<std::string>& names, std::string_view name) {
  const auto lower = [](char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 'a' - 'A') : c;
  };
  return std::ranges::any_of(names, [&](const std::string& listed) {
    return std::ranges::equal(listed, name, {}, lower, lower);
  });
}

bool admits(const AccessList& list, std::string_view name, std::span<const std::string> parents) {
  const std::vector<std::string>& names = list.allow.empty() ? list.deny : list.allow;
  const bool listed = lists(names, name) || std::ranges::any_of(parents, [&](const auto& parent) {
                        return lists(names, parent);
                      });
  return listed != list.allow.empty();
}

}  // namespace

Standing standing_of(const JobNeeds& needs, std::size_t position) {
  if (needs.submitter != nullptr) return needs.submitter->standing_in(position);
  return {.account = needs.account, .qos = needs.qos};
}

Obstacle judge_access(const PartitionAccess& access, const JobNeeds& needs,
                      const Standing& standing, bool strict) {
  const Submitter* submitter = needs.submitter;
  if (!standing.barred.empty()) return Obstacle::barred;
  if (access.needs_reservation) return Obstacle::needs_reservation;
  if (submitter == nullptr || !submitter->privileged()) {
    if (access.root_only) return Obstacle::root_only;
    const auto is_member = [&](const std::string& group) {
      return submitter != nullptr ? submitter->in_group(group) : !strict;
    };
    if (!access.groups.empty() && std::ranges::none_of(access.groups, is_member)) {
      return Obstacle::group;
    }
  }
  const auto refuses = [&](const AccessList& list, std::string_view name,
                           std::span<const std::string> parents) {
    if (list.allow.empty() && list.deny.empty()) return false;
    // The job will get a default that nobody here knows.
    if (name.empty() && submitter == nullptr) return strict;
    return !admits(list, name, parents);
  };
  if (refuses(access.accounts, standing.account, standing.parent_accounts)) {
    return Obstacle::account;
  }
  // Under EnforcePartLimits, Slurm 22.05 looks at the association's account, not at the job's.
  if (submitter != nullptr && !access.accounts.allow.empty() && standing.association == 0) {
    return Obstacle::no_association;
  }
  return refuses(access.qos, standing.qos, {}) ? Obstacle::qos : Obstacle::none;
}

Obstacle judge_rules(const PartitionRules& rules, const JobNeeds& needs, const Standing& standing,
                     const Demand* demand) {
  const auto is_gpu = [](const GresDemand& gres) {
    return gres.name == kGpu || is_gpu_share(gres.name);
  };
  if (rules.gpu &&
      *rules.gpu != (demand != nullptr && std::ranges::any_of(demand->gres(), is_gpu))) {
    return Obstacle::gpu_rule;
  }
  if (rules.interactive && *rules.interactive != needs.interactive) {
    return Obstacle::interactive_rule;
  }
  if (rules.min_memory_mb != 0 &&
      (demand == nullptr || demand->least_memory_per_node() < rules.min_memory_mb)) {
    return Obstacle::memory_rule;
  }
  if (!rules.accounts.empty() && !lists(rules.accounts, standing.account)) {
    return Obstacle::account_rule;
  }
  return Obstacle::none;
}

}  // namespace shunt
