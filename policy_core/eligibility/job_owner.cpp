#include "policy_core/eligibility/job_owner.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/resource_text.hpp"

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

bool lists_partition(std::string_view list, std::string_view name) {
  while (!list.empty()) {
    if (take_item(list) == name) return true;
  }
  return false;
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

Standing JobOwner::standing_in(std::size_t position, std::string_view qos) const {
  if (position >= directory_.owner_rules.size()) return {.barred = "it has not been read yet"};
  const OwnerRules& rules = directory_.owner_rules[position];
  Standing standing{.account = account_, .qos = qos};
  standing.has_magnetic_reservation = std::ranges::any_of(
      rules.magnetic_reservations,
      [&](const MagneticReservation& magnetic) { return is_drawn_by(magnetic); });
  if (rules.bars_root && origin_.user == 0) {
    standing.barred = "it takes no jobs from root";
  } else if (rules.submit_hosts &&
             !std::ranges::binary_search(*rules.submit_hosts, origin_.host, std::less<>{})) {
    standing.barred = "the submitting host is not in its AllocNodes";
  } else if (directory_.accounts) {
    add_accounting(rules, standing);
  }
  return standing;
}

bool JobOwner::holds_qos(std::size_t position, std::string_view qos) const {
  if (!directory_.accounts || position >= directory_.owner_rules.size()) return false;
  const Association* association = association_in(directory_.owner_rules[position].partition);
  const QosRecord* record = find_qos(qos);
  return association != nullptr && record != nullptr &&
         std::ranges::count(association->qos_ids, record->id) > 0;
}

bool JobOwner::keeps_age() const {
  if (!directory_.update_clears_age || !directory_.accounts) return true;
  // The job may come to any of these.
  const auto limits_accrual = [&](std::string_view name) {
    const QosRecord* qos = find_qos(name);
    return qos != nullptr && qos->limits_accrual;
  };
  return !limits_accrual(qos_) &&
         std::ranges::none_of(directory_.owner_rules, limits_accrual, &OwnerRules::qos) &&
         std::ranges::none_of(associations_, [&](const Association& one) {
           return one.account == account_ &&
                  (one.limits_accrual || limits_accrual(one.default_qos));
         });
}

bool JobOwner::is_same_owner(const Submitter& other) const {
  const auto* owner = dynamic_cast<const JobOwner*>(&other);
  return owner != nullptr && origin_ == owner->origin_ && account_ == owner->account_ &&
         qos_ == owner->qos_;
}

std::string_view JobOwner::default_qos_in(std::string_view partition) const {
  if (!directory_.accounts) return {};
  const Association* association = association_in(partition);
  return association != nullptr ? association->default_qos : directory_.accounts->default_qos;
}

bool JobOwner::is_drawn_by(const MagneticReservation& magnetic) const {
  const auto is_member = [&](const std::string& group) { return in_group(group); };
  const auto is_covered = [&](const std::string& account) {
    return account_.empty() || account == account_ ||
           std::ranges::count(parent_accounts_, account) > 0;
  };
  return (!magnetic.users || std::ranges::binary_search(*magnetic.users, origin_.user) ||
          std::ranges::any_of(magnetic.groups, is_member)) &&
         (!magnetic.accounts || std::ranges::any_of(*magnetic.accounts, is_covered));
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

void JobOwner::add_accounting(const OwnerRules& rules, Standing& standing) const {
  const Accounts& accounts = *directory_.accounts;
  if (accounts.access_covers_children) standing.parent_accounts = parent_accounts_;
  const Association* association = association_in(rules.partition);
  if (association == nullptr && (accounts.requires_association || has_partition_associations_)) {
    standing.barred = "the user has no association for the account there";
    return;
  }
  if (standing.qos.empty()) standing.qos = qos_;
  if (standing.qos.empty()) standing.qos = default_qos_in(rules.partition);
  const QosRecord* job_qos = find_qos(standing.qos);
  const QosRecord* partition_qos = find_qos(rules.qos);
  if (job_qos == nullptr || (partition_qos == nullptr && !rules.qos.empty())) {
    standing.barred = "the job's QOS or its own is not known";
    return;
  }
  const bool job_first = partition_qos == nullptr || job_qos->overrides_partition;
  const QosRecord* first = job_first ? job_qos : partition_qos;
  const QosRecord* second = job_first ? partition_qos : job_qos;
  add_qos_limits(*first, 0, standing);
  if (second != nullptr) add_qos_limits(*second, 1, standing);
  standing.partition_qos = rules.qos;
  standing.lifts_partition_limits = job_qos->lifts_partition_limits;
  standing.preempts = !job_qos->preempts.empty();
  if (std::ranges::count(rules.preempted_qos, standing.qos) > 0) {
    standing.preemptible = job_qos->when_preempted;
  }
  standing.usage_factor = job_qos->usage_factor;
  standing.limit_factor =
      first->limit_factor.value_or(second != nullptr ? second->limit_factor.value_or(1) : 1);
  if (association == nullptr) return;

  standing.association = association->id;
  standing.limits[2] = association->limits;
  if (accounts.enforces_qos && std::ranges::count(association->qos_ids, job_qos->id) == 0) {
    standing.barred = "the user's association there lacks the QOS";
    return;
  }
  standing.other_jobs = association->submitted;
  if (const SubmitTally* tally = directory_.tally) {
    standing.other_jobs += tally->by_user_since(directory_.tally_at_reading, origin_.user);
  }
  if (association->own_submit_room != kNoSubmitLimit) standing.submit_slots[2] = association->id;
  if (!has_submit_room(rules, *association, std::array{first, second})) {
    standing.risk = "a limit on submitted jobs may be reached there";
  } else if (origin_.wants_licenses && limits_licenses(partition_qos)) {
    standing.risk = "its QOS limits licenses, which Shunt cannot check";
  }
}

void JobOwner::add_qos_limits(const QosRecord& qos, std::size_t source, Standing& standing) const {
  standing.limits[source] = qos.limits;
  if (qos.limits_submissions()) standing.submit_slots[source] = qos.id;
  if (const auto* used = entry_of(qos.used_by_user, origin_.user)) {
    standing.used_by_user[source] = *used;
  }
  if (const auto* used = entry_of(qos.used_by_account, account_)) {
    standing.used_by_account[source] = *used;
  }
}

bool JobOwner::has_submit_room(const OwnerRules& rules, const Association& association,
                               std::span<const QosRecord* const> qos) const {
  std::uint64_t own = origin_.untallied_jobs;
  std::uint64_t shared = origin_.untallied_jobs;
  if (!origin_.queued_in.empty()) {
    if (lists_partition(origin_.queued_in, rules.partition)) return true;
    // Slurm checks no limit on a move, and any number of jobs may be moved before the next reading.
    for (const Association& one : associations_) own += one.submitted;
    shared += directory_.accounts->submitted;
  }
  if (const SubmitTally* tally = directory_.tally) {
    own += tally->by_user_since(directory_.tally_at_reading, origin_.user);
    shared += tally->by_all_since(directory_.tally_at_reading);
  }
  std::uint32_t own_room = association.own_submit_room;
  std::uint32_t shared_room = association.shared_submit_room;
  for (const QosRecord* one : qos) {
    if (one == nullptr) continue;
    own_room = std::min(own_room, room_under(one->max_submit_per_user,
                                             entry_of(one->submitted_by_user, origin_.user)));
    shared_room = std::min(
        {shared_room, one->submit_room,
         room_under(one->max_submit_per_account, entry_of(one->submitted_by_account, account_))});
  }
  return (own_room == kNoSubmitLimit || own <= own_room) &&
         (shared_room == kNoSubmitLimit || shared <= shared_room);
}

}  // namespace shunt
