#include "policy_core/eligibility/access.hpp"

#include <algorithm>

namespace shunt {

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

Standing standing_of(const JobNeeds& needs, std::size_t position, std::string_view given_qos) {
  if (needs.submitter != nullptr) return needs.submitter->standing_in(position, given_qos);
  return {.account = needs.account, .qos = given_qos.empty() ? needs.qos : given_qos};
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

}  // namespace shunt
