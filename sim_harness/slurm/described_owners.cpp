#include "sim_harness/slurm/described_owners.hpp"

#include <algorithm>
#include <set>

#include "policy_core/eligibility/access.hpp"
#include "policy_core/eligibility/job_owner.hpp"

namespace shunt::site {
namespace {

using LimitKind = AccountingLimit::Kind;

/// Adds a limit. If one of its kind is already there, the tighter of two Grp limits counts, and the
/// earlier of any other two.
void add_limit(const AccountingLimit& limit, std::vector<AccountingLimit>& limits) {
  const auto same = std::ranges::find_if(limits, [&](const AccountingLimit& other) {
    return other.kind == limit.kind && other.resource == limit.resource;
  });
  if (same == limits.end()) {
    limits.push_back(limit);
  } else if (limit.kind == LimitKind::per_group) {
    same->amount = std::min(same->amount, limit.amount);
  }
}

/// A cap on all of a user's jobs together is also one on each of them.
void add_caps(LimitKind kind, const Tres& caps, std::vector<AccountingLimit>& limits) {
  constexpr std::array<std::string_view, Tres::kKinds> kResources{kJobResource, "cpu", "node",
                                                                  "mem", "gres/gpu"};
  for (std::size_t i = 0; i < Tres::kKinds; ++i) {
    if (caps[i] != kNoCap) add_limit({kind, std::string(kResources.at(i)), caps[i]}, limits);
  }
}

/// The data that a JobOwner refers to. As a base class, it is built before the JobOwner.
struct OwnerFacts {
  std::shared_ptr<const Directory> directory;
  std::string account;
  std::string qos;
  bool knows_held_qos;
  bool assumes_groups;
  DescribedOwners::Groups outside;
};

class DescribedOwner final : private OwnerFacts, public JobOwner {
 public:
  DescribedOwner(OwnerFacts facts, std::uint32_t user)
      : OwnerFacts(std::move(facts)), JobOwner(*directory, {.user = user}, account, qos) {}

  bool in_group(std::string_view group) const override {
    return assumes_groups && !outside.contains(group);
  }
  bool is_same_owner(const Submitter& other) const override { return this == &other; }
  bool holds_qos(std::size_t position, std::string_view name) const override {
    return !knows_held_qos || JobOwner::holds_qos(position, name);
  }
};

/// The QOS whose jobs can be preempted on the partition's nodes.
std::vector<std::string> qos_preempted_in(const Partition& partition, const Cluster& cluster,
                                          const SchedulerModel& model) {
  std::set<std::string> victims;
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& other : *list) {
      if (std::ranges::find_first_of(partition.groups, other.groups) == partition.groups.end())
        continue;
      for (const ScheduledQos& qos : model.qos) {
        if (admits(other.access.qos, qos.name))
          victims.insert(qos.preempts.begin(), qos.preempts.end());
      }
    }
  }
  return {victims.begin(), victims.end()};
}

}  // namespace

DescribedOwners::DescribedOwners(const Config& config) : cluster_(config.cluster) {
  const SchedulerModel& model = scheduler_model(config);
  for (const ScheduledQos& qos : model.qos) {
    qos_named(qos.name);
    QosRecord& record = accounts_->qos[qos.name];
    record.limits = qos.per_job;
    add_caps(LimitKind::per_group, qos.total, record.limits);
    add_caps(LimitKind::per_user, qos.per_user, record.limits);
    add_caps(LimitKind::per_account, qos.per_account, record.limits);
    record.overrides_partition = qos.overrides_partition;
    record.lifts_partition_limits = qos.lifts_partition_limits;
    record.usage_factor = qos.usage_factor;
    record.preempts = qos.preempts;
    record.when_preempted = qos.preempt_mode.value_or(model.preemption.mode);
  }
  for (const ScheduledAssociation& account : model.accounts) {
    described_accounts_.emplace(account.name, &account);
    if (account.parent.empty()) continue;
    std::vector<std::string> parents = accounts_->parents[account.parent];
    parents.insert(parents.begin(), account.parent);
    accounts_->parents[account.name] = std::move(parents);
  }
  for (const ScheduledAssociation& user : model.users) described_users_.emplace(user.name, &user);
  const bool preempts =
      !std::ranges::all_of(model.qos, [](const ScheduledQos& qos) { return qos.preempts.empty(); });
  for (const auto* list : {&cluster_.partitions, &cluster_.other_partitions}) {
    for (const Partition& partition : *list) {
      OwnerRules& rules = directory_->owner_rules.emplace_back(OwnerRules{partition.name});
      const auto listed =
          std::ranges::find(model.partitions, partition.name, &ScheduledPartition::name);
      if (listed != model.partitions.end()) rules.qos = listed->qos;
      if (preempts) rules.preempted_qos = qos_preempted_in(partition, cluster_, model);
      qos_named(rules.qos);
      qos_named(partition.qos);
    }
  }
  directory_->accounts = accounts_;
}

const QosRecord& DescribedOwners::qos_named(const std::string& name) {
  const auto id = static_cast<std::uint32_t>(accounts_->qos.size() + 1);
  return accounts_->qos.try_emplace(name, QosRecord{.id = id}).first->second;
}

/// The association, with the limits and QOS that it inherits from the accounts above it.
Association DescribedOwners::association_from(const ScheduledAssociation& own,
                                              const std::string& account) {
  std::vector lineage{&own};
  const auto parents = accounts_->parents.find(account);
  std::vector<std::string_view> names{account};
  if (parents != accounts_->parents.end())
    names.insert(names.end(), parents->second.begin(), parents->second.end());
  names.emplace_back("root");
  for (const std::string_view name : names) {
    const auto above = described_accounts_.find(name);
    if (above != described_accounts_.end()) lineage.push_back(above->second);
  }
  Association association{.account = account};
  for (const ScheduledAssociation* level : lineage) {
    for (const AccountingLimit& limit : level->per_job) add_limit(limit, association.limits);
    add_caps(LimitKind::per_group, level->total, association.limits);
    if (level->max_jobs) {
      add_limit({LimitKind::per_user, std::string(kJobResource), *level->max_jobs},
                association.limits);
    }
    if (association.default_qos.empty()) association.default_qos = level->qos;
    if (!association.qos_ids.empty()) continue;
    for (const std::string& name : level->holds) association.qos_ids.push_back(qos_named(name).id);
    if (association.default_qos.empty() && level->holds.size() == 1)
      association.default_qos = level->holds[0];
  }
  if (association.default_qos.empty()) association.default_qos = "normal";
  qos_named(association.default_qos);
  return association;
}

std::uint32_t DescribedOwners::id_of(UserRecord record, const std::string& account) {
  for (auto [entry, end] = ids_by_account_.equal_range(account); entry != end; ++entry) {
    if (accounts_->users[entry->second] == record) return entry->second;
  }
  const auto id = static_cast<std::uint32_t>(accounts_->users.size() + 1);  // Zero would be root.
  accounts_->users[id] = std::move(record);
  ids_by_account_.emplace(account, id);
  return id;
}

std::shared_ptr<const Submitter> DescribedOwners::owner(const std::string& user,
                                                        std::string account, const std::string& qos,
                                                        const Groups& outside) {
  static const ScheduledAssociation kUndescribed;
  const auto [first, last] = described_users_.equal_range(user);
  const auto found = std::find_if(first, last, [&](const auto& entry) {
    return account.empty() || entry.second->parent == account;
  });
  const ScheduledAssociation& described = found != last ? *found->second : kUndescribed;
  if (account.empty()) account = described.parent;

  UserRecord record;
  if (!described.only_in_partitions || described.partitions.empty()) {
    record.associations.push_back(association_from(described, account));
  }
  for (const ScheduledAssociation& own : described.partitions) {
    record.associations.push_back(association_from(own, account));
    record.associations.back().partition = own.name;
  }
  bool knows_held_qos = true;
  std::uint32_t count = 0;
  for (Association& association : record.associations) {
    association.id = ++count;
    knows_held_qos = knows_held_qos && !association.qos_ids.empty();
  }
  qos_named(qos);
  const std::uint32_t id = id_of(std::move(record), account);
  std::shared_ptr<const Submitter>& known = owners_[{id, account, qos, outside}];
  if (!known) {
    known = std::make_shared<DescribedOwner>(
        OwnerFacts{directory_, account, qos, knows_held_qos, !cluster_.strict, outside}, id);
  }
  return known;
}

bool DescribedOwners::bears_on_routing(const Submitter& owner) const {
  if (owner.has_partition_associations()) return true;
  const Standing first = owner.standing_in(0, {});
  if (first.lifts_partition_limits) return true;
  for (std::size_t p = 0; p < directory_->owner_rules.size(); ++p) {
    const bool is_routed = p < cluster_.partitions.size();
    const Partition& partition = is_routed
                                     ? cluster_.partitions[p]
                                     : cluster_.other_partitions[p - cluster_.partitions.size()];
    if (!is_routed && !partition.is_default) continue;
    const Standing standing = owner.standing_in(p, {});
    const auto is_member = [&](const std::string& group) { return owner.in_group(group); };
    if (!std::ranges::all_of(partition.access.groups, is_member)) return true;
    const AccessList& accounts = partition.access.accounts;
    // Limits that are the same everywhere still tell partitions apart if a job takes more in some.
    const bool changes_the_job =
        partition.speed != 1 || partition.limits.exclusive || !partition.stands_in_for.empty();
    const bool other_limits = changes_the_job || standing.partition_qos != first.partition_qos;
    if (((standing.has_limits() || first.has_limits()) && other_limits) ||
        standing.preemptible != first.preemptible || !partition.qos.empty() ||
        (!standing.parent_accounts.empty() && accounts != AccessList{})) {
      return true;
    }
  }
  return false;
}

}  // namespace shunt::site
