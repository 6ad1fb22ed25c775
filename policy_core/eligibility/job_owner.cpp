#include "policy_core/eligibility/job_owner.hpp"

#include <algorithm>
#include <utility>

namespace shunt {
namespace {

template <typename Map, typename Key>
const typename Map::mapped_type* entry_of(const Map& map, const Key& key) {
  const auto entry = map.find(key);
  return entry == map.end() ? nullptr : &entry->second;
}

std::uint32_t room_under(std::uint32_t limit, const std::uint32_t* used) {
  return limit == kNoSubmitLimit || used == nullptr ? limit : limit - std::min(limit, *used);
}

bool limits_licenses(const QosRecord* qos) {
  return qos != nullptr && std::ranges::any_of(qos->limits, [](const AccountingLimit& limit) {
           return limit.resource.starts_with("license/");
         });
}

}  // namespace

JobOwner::JobOwner(const Directory& directory, const Origin& origin, std::string_view account,
                   std::string_view qos)
    : directory_(directory), origin_(origin), account_(account), qos_(qos) {
  const Accounts* accounts = directory.accounts.get();
  if (accounts == nullptr) return;
  if (const UserRecord* user = entry_of(accounts->users, origin.user)) {
    associations_ = user->associations;
    // Where associations are optional, Slurm replaces an account that the user does not have.
    const bool replaced = !accounts->requires_association && !user->default_account.empty() &&
                          std::ranges::count(associations_, account, &Association::account) == 0;
    if (account.empty() || replaced) account_ = user->default_account;
    has_partition_associations_ = std::ranges::any_of(associations_, [&](const Association& one) {
      return !one.partition.empty() && one.account == account_;
    });
  }
  if (const auto* parents = entry_of(accounts->parents, account_)) parent_accounts_ = *parents;
}

bool JobOwner::privileged() const {
  return origin_.user == 0 || origin_.user == directory_.slurm_user;
}

bool JobOwner::in_group(std::string_view group) const {
  const UnixGroup* known = entry_of(directory_.groups, group);
  if (known == nullptr || std::ranges::binary_search(known->newcomers, origin_.user)) return false;
  // A group's record does not list those whose primary group it is.
  return known->id == origin_.group || std::ranges::binary_search(known->members, origin_.user);
}

Standing JobOwner::standing_in(std::size_t position) const {
  if (position >= directory_.entrances.size()) return {.barred = "it has not been read yet"};
  const Entrance& entrance = directory_.entrances[position];
  Standing standing{.account = account_, .parent_accounts = parent_accounts_};
  if (entrance.bars_root && origin_.user == 0) {
    standing.barred = "it takes no jobs from root";
  } else if (entrance.submit_hosts &&
             !std::ranges::binary_search(*entrance.submit_hosts, origin_.host, std::less<>{})) {
    standing.barred = "the submitting host is not in its AllocNodes";
  } else if (directory_.accounts) {
    add_accounting(entrance, standing);
  }
  return standing;
}

const Association* JobOwner::association_in(std::string_view partition) const {
  const Association* general = nullptr;
  for (const Association& association : associations_) {
    if (association.account != account_) continue;
    if (association.partition == partition) return &association;
    if (association.partition.empty()) general = &association;
  }
  return general;
}

const QosRecord* JobOwner::find_qos(std::string_view name) const {
  return name.empty() ? nullptr : entry_of(directory_.accounts->qos, name);
}

void JobOwner::add_accounting(const Entrance& entrance, Standing& standing) const {
  const Accounts& accounts = *directory_.accounts;
  const Association* association = association_in(entrance.partition);
  if (association == nullptr && (accounts.requires_association || has_partition_associations_)) {
    standing.barred = "the user has no association for the account there";
    return;
  }
  standing.qos = qos_;
  if (qos_.empty()) {
    standing.qos = association != nullptr ? association->default_qos : accounts.default_qos;
  }
  const QosRecord* job_qos = find_qos(standing.qos);
  const QosRecord* partition_qos = find_qos(entrance.qos);
  if (job_qos == nullptr || (partition_qos == nullptr && !entrance.qos.empty())) {
    standing.barred = "the job's QOS or its own is not known";
    return;
  }
  const bool job_first = partition_qos == nullptr || job_qos->overrides_partition;
  const QosRecord* first = job_first ? job_qos : partition_qos;
  const QosRecord* second = job_first ? partition_qos : job_qos;
  standing.limits[0] = first->limits;
  if (second != nullptr) standing.limits[1] = second->limits;
  standing.usage_factor = job_qos->usage_factor;
  standing.limit_factor =
      first->limit_factor.value_or(second != nullptr ? second->limit_factor.value_or(1) : 1);
  standing.billing = entrance.billing;
  if (association == nullptr) return;

  standing.association = association->id;
  standing.limits[2] = association->limits;
  if (accounts.enforces_qos && std::ranges::count(association->qos_ids, job_qos->id) == 0) {
    standing.barred = "the user's association there lacks the QOS";
    return;
  }
  // The limits below would then meet the job just as they would without Shunt.
  if (is_like_home(entrance, association)) return;
  if (!has_submit_room(first) || !has_submit_room(second) ||
      !has_submit_room(association->own_submit_room, association->shared_submit_room)) {
    standing.barred = "a limit on submitted jobs may be reached there";
  } else if (origin_.wants_licenses && limits_licenses(partition_qos)) {
    standing.barred = "its QOS limits licenses, which Shunt cannot check";
  }
}

bool JobOwner::is_like_home(const Entrance& entrance, const Association* association) const {
  const auto home = std::ranges::find_if(directory_.entrances, &Entrance::is_default);
  return home != directory_.entrances.end() && home->qos == entrance.qos &&
         (!has_partition_associations_ || association_in(home->partition) == association);
}

bool JobOwner::has_submit_room(const QosRecord* qos) const {
  if (qos == nullptr) return true;
  return has_submit_room(
      room_under(qos->max_submit_per_user, entry_of(qos->submitted_by_user, origin_.user)),
      std::min(qos->submit_room, room_under(qos->max_submit_per_account,
                                            entry_of(qos->submitted_by_account, account_))));
}

bool JobOwner::has_submit_room(std::uint64_t own_room, std::uint64_t shared_room) const {
  std::uint64_t own = origin_.untallied_jobs;
  std::uint64_t shared = origin_.untallied_jobs;
  if (const SubmitTally* tally = directory_.tally) {
    own += tally->by_user_since(directory_.tally_at_reading, origin_.user);
    shared += tally->by_all_since(directory_.tally_at_reading);
  }
  return (own_room == kNoSubmitLimit || own <= own_room) &&
         (shared_room == kNoSubmitLimit || shared <= shared_room);
}

}  // namespace shunt
