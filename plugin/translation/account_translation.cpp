#include "plugin/translation/account_translation.hpp"

#include <slurm/slurmdb.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "plugin/translation/slurm_list.hpp"
#include "plugin/translation/slurm_state.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

// In every Slurm, but not in its public headers.
extern "C" {
std::int64_t slurm_bit_size(bitstr_t* bitmap);
int slurm_bit_test(bitstr_t* bitmap, std::int64_t bit);
}

namespace shunt::plugin {
namespace {

using Kind = AccountingLimit::Kind;

/// Ends the walk up a damaged hierarchy.
constexpr std::size_t kDeepestAccount = 100;

std::uint32_t submit_limit(std::uint32_t limit) { return limit >= NO_VAL ? kNoSubmitLimit : limit; }

std::uint32_t submit_room(std::uint32_t limit, std::uint32_t used) {
  return limit >= NO_VAL ? kNoSubmitLimit : limit - std::min(limit, used);
}

/// Collects limits, and keeps the tightest of each kind and resource.
class LimitList {
 public:
  explicit LimitList(const assoc_mgr_info_msg_t& records)
      : resources_(records.tres_names, records.tres_cnt) {}

  void add_for_job(Kind kind, std::uint32_t limit, double used = 0, double spent = 0) {
    if (limit < NO_VAL) add(kind, kJobResource, limit - spent, used);
  }

  /// The arrays have `count` entries, in the order of the reply's TRES. Of limits on time, what is
  /// used and spent is in seconds.
  void add_per_resource(Kind kind, const std::uint64_t* limits, std::size_t count,
                        const std::uint64_t* used = nullptr, const long double* spent = nullptr) {
    const double unit = kind >= Kind::minutes_per_job ? 60 : 1;
    for (std::size_t i = 0; limits != nullptr && i < std::min(count, resources_.size()); ++i) {
      const auto entry = [&](const auto* amounts) {
        return amounts != nullptr ? static_cast<double>(amounts[i]) / unit : 0;
      };
      if (limits[i] >= NO_VAL64) continue;
      add(kind, text_of(resources_[i]), static_cast<double>(limits[i]) - entry(spent), entry(used));
    }
  }

  /// What a QOS and an association have in common.
  template <typename Record>
  void add_group_limits(const Record& record, std::uint32_t running_jobs) {
    const auto& usage = *record.usage;
    add_for_job(Kind::per_group, record.grp_jobs, running_jobs);
    add_for_job(Kind::minutes_left, record.grp_wall, 0, usage.grp_used_wall / 60);
    add_per_resource(Kind::per_group, record.grp_tres_ctld, usage.tres_cnt, usage.grp_used_tres);
    add_per_resource(Kind::running_minutes_per_group, record.grp_tres_run_mins_ctld, usage.tres_cnt,
                     usage.grp_used_tres_run_secs);
    add_per_resource(Kind::minutes_left, record.grp_tres_mins_ctld, usage.tres_cnt,
                     usage.grp_used_tres_run_secs, usage.usage_tres_raw);
  }

  std::vector<AccountingLimit> take() { return std::exchange(limits_, {}); }

 private:
  void add(Kind kind, std::string_view resource, double amount, double used) {
    amount = std::max(amount, 0.0);
    for (AccountingLimit& limit : limits_) {
      if (limit.kind != kind || limit.resource != resource) continue;
      const double room = std::min(limit.amount - limit.used, amount - used);
      limit.amount = std::min(limit.amount, amount);
      limit.used = limit.amount - room;
      return;
    }
    limits_.push_back({kind, std::string(resource), amount, used});
  }

  std::span<char* const> resources_;
  std::vector<AccountingLimit> limits_;
};

/// Older releases do not keep count of it.
template <typename Used>
const std::uint64_t* running_seconds_of(const Used& used) {
  if constexpr (requires { used.tres_run_secs; }) return used.tres_run_secs;
  return nullptr;
}

/// What each user and each account has running under the QOS's limits.
void add_qos_use(const slurmdb_qos_rec_t& record, LimitList& list, QosRecord& qos) {
  const std::size_t count = record.usage->tres_cnt;
  for (const auto* used : items_of<slurmdb_used_limits_t>(record.usage->user_limit_list)) {
    if (used->jobs == 0) continue;
    list.add_for_job(Kind::per_user, record.max_jobs_pu, used->jobs);
    list.add_per_resource(Kind::per_user, record.max_tres_pu_ctld, count, used->tres);
    list.add_per_resource(Kind::running_minutes_per_user, record.max_tres_run_mins_pu_ctld, count,
                          running_seconds_of(*used));
    if (auto limits = list.take(); !limits.empty()) qos.used_by_user[used->uid] = std::move(limits);
  }
  for (const auto* used : items_of<slurmdb_used_limits_t>(record.usage->acct_limit_list)) {
    if (used->jobs == 0) continue;
    list.add_for_job(Kind::per_account, record.max_jobs_pa, used->jobs);
    list.add_per_resource(Kind::per_account, record.max_tres_pa_ctld, count, used->tres);
    list.add_per_resource(Kind::running_minutes_per_account, record.max_tres_run_mins_pa_ctld,
                          count, running_seconds_of(*used));
    if (auto limits = list.take(); !limits.empty()) {
      qos.used_by_account[std::string(text_of(used->acct))] = std::move(limits);
    }
  }
}

void add_qos_limits(const slurmdb_qos_rec_t& record, LimitList list, QosRecord& qos) {
  const slurmdb_qos_usage_t& usage = *record.usage;
  list.add_group_limits(record, usage.grp_used_jobs);
  list.add_for_job(Kind::minutes_per_job, record.max_wall_pj);
  list.add_for_job(Kind::per_user, record.max_jobs_pu);
  list.add_for_job(Kind::per_account, record.max_jobs_pa);
  for (const auto& [kind, limits] :
       {std::pair(Kind::per_job, record.max_tres_pj_ctld),
        std::pair(Kind::per_user, record.max_tres_pu_ctld),
        std::pair(Kind::per_account, record.max_tres_pa_ctld),
        std::pair(Kind::per_node, record.max_tres_pn_ctld),
        std::pair(Kind::at_least, record.min_tres_pj_ctld),
        std::pair(Kind::minutes_per_job, record.max_tres_mins_pj_ctld),
        std::pair(Kind::running_minutes_per_user, record.max_tres_run_mins_pu_ctld),
        std::pair(Kind::running_minutes_per_account, record.max_tres_run_mins_pa_ctld)}) {
    list.add_per_resource(kind, limits, usage.tres_cnt);
  }
  qos.limits = list.take();
  add_qos_use(record, list, qos);
  qos.limits_accrual = std::min({record.grp_jobs_accrue, record.max_jobs_accrue_pa,
                                 record.max_jobs_accrue_pu}) < NO_VAL;

  qos.submit_room = submit_room(record.grp_submit_jobs, usage.grp_used_submit_jobs);
  qos.max_submit_per_user = submit_limit(record.max_submit_jobs_pu);
  qos.max_submit_per_account = submit_limit(record.max_submit_jobs_pa);
  if (qos.max_submit_per_user != kNoSubmitLimit) {
    for (const auto* used : items_of<slurmdb_used_limits_t>(usage.user_limit_list)) {
      qos.submitted_by_user[used->uid] = used->submit_jobs;
    }
  }
  if (qos.max_submit_per_account != kNoSubmitLimit) {
    for (const auto* used : items_of<slurmdb_used_limits_t>(usage.acct_limit_list)) {
      qos.submitted_by_account[std::string(text_of(used->acct))] = used->submit_jobs;
    }
  }
}

class AccountTranslator {
 public:
  AccountTranslator(const assoc_mgr_info_msg_t& records, const slurm_conf_t& settings)
      : records_(records),
        settings_(settings),
        enforces_limits_((settings.accounting_storage_enforce & kEnforcesLimits) != 0),
        accounts_{.requires_association =
                      (settings.accounting_storage_enforce & kEnforcesAssociations) != 0,
                  .enforces_qos = (settings.accounting_storage_enforce & kEnforcesQos) != 0,
                  .default_qos = "normal",
                  .access_covers_children = SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(23, 2, 0)} {}

  Accounts translate() {
    const auto all_qos = items_of<slurmdb_qos_rec_t>(records_.qos_list);
    for (const slurmdb_qos_rec_t* record : all_qos) add_qos(*record);
    if (text_of(settings_.preempt_type).ends_with("qos")) {
      for (const slurmdb_qos_rec_t* record : all_qos) add_preemption(*record);
    }
    const auto associations = items_of<slurmdb_assoc_rec_t>(records_.assoc_list);
    for (const slurmdb_assoc_rec_t* record : associations) {
      by_id_[record->id] = record;
      if (record->parent_id == 0 && qos_names_.contains(record->def_qos_id)) {
        accounts_.default_qos = qos_names_[record->def_qos_id];
      }
    }
    for (const slurmdb_assoc_rec_t* record : associations) add_association(*record);
    for (const auto* record : items_of<slurmdb_user_rec_t>(records_.user_list)) {
      const auto user = accounts_.users.find(record->uid);
      if (user != accounts_.users.end())
        user->second.default_account = text_of(record->default_acct);
      if (record->admin_level >= SLURMDB_ADMIN_OPERATOR ||
          !items_of<void>(record->coord_accts).empty()) {
        accounts_.operators.push_back(record->uid);
      }
    }
    std::ranges::sort(accounts_.operators);
    return std::move(accounts_);
  }

 private:
  void add_qos(const slurmdb_qos_rec_t& record) {
    const std::string& name = qos_names_[record.id] = lower_case(text_of(record.name));
    QosRecord& qos = accounts_.qos[name];
    qos.id = record.id;
    qos.overrides_partition = (record.flags & QOS_FLAG_OVER_PART_QOS) != 0;
    qos.lifts_partition_limits = (record.flags & (QOS_FLAG_PART_MIN_NODE | QOS_FLAG_PART_MAX_NODE |
                                                  QOS_FLAG_PART_TIME_LIMIT)) != 0;
    if (record.usage_factor >= 0 && record.usage_factor < NO_VAL)
      qos.usage_factor = record.usage_factor;
    if (record.limit_factor > 0 && record.limit_factor < NO_VAL)
      qos.limit_factor = record.limit_factor;
    if (enforces_limits_ && record.usage != nullptr)
      add_qos_limits(record, LimitList(records_), qos);
  }

  void add_preemption(const slurmdb_qos_rec_t& record) {
    QosRecord& qos = accounts_.qos[qos_names_[record.id]];
    accounts_.priority_preempts |= preempts_by_priority(record.preempt_mode);
    const Preemption own = preemption_of(record.preempt_mode);
    qos.when_preempted = own != Preemption::none ? own : preemption_of(settings_.preempt_mode);
    if (record.preempt_bitstr == nullptr) return;
    for (const auto& [name, victim] : accounts_.qos) {
      if (victim.id < slurm_bit_size(record.preempt_bitstr) &&
          slurm_bit_test(record.preempt_bitstr, victim.id) != 0) {
        qos.preempts.push_back(name);
      }
    }
  }

  /// The record and those above it.
  std::vector<const slurmdb_assoc_rec_t*> lineage_of(const slurmdb_assoc_rec_t& record) const {
    std::vector lineage{&record};
    while (lineage.size() < kDeepestAccount && by_id_.contains(lineage.back()->parent_id)) {
      lineage.push_back(by_id_.at(lineage.back()->parent_id));
    }
    return lineage;
  }

  void add_association(const slurmdb_assoc_rec_t& record) {
    if (record.user == nullptr) {
      auto& parents = accounts_.parents[std::string(text_of(record.acct))];
      for (const auto* above : lineage_of(record)) {
        if (above != &record) parents.emplace_back(text_of(above->acct));
      }
      return;
    }
    if (record.uid >= NO_VAL) return;
    Association association{.id = record.id,
                            .account = std::string(text_of(record.acct)),
                            .partition = std::string(text_of(record.partition))};
    for (const char* id : items_of<char>(record.qos_list)) {
      association.qos_ids.push_back(static_cast<std::uint32_t>(parse_whole_number(id).value_or(0)));
    }
    const bool has_only_one =
        association.qos_ids.size() == 1 && !qos_names_.contains(record.def_qos_id);
    const auto name = qos_names_.find(has_only_one ? association.qos_ids[0] : record.def_qos_id);
    association.default_qos = name != qos_names_.end() ? name->second : accounts_.default_qos;
    if (enforces_limits_ && record.usage != nullptr) add_limits(record, association);
    accounts_.submitted += association.submitted;
    accounts_.users[record.uid].associations.push_back(std::move(association));
  }

  void add_limits(const slurmdb_assoc_rec_t& record, Association& association) const {
    LimitList list(records_);
    const std::uint32_t resources = record.usage->tres_cnt;
    list.add_for_job(Kind::minutes_per_job, record.max_wall_pj);
    list.add_for_job(Kind::per_user, record.max_jobs, record.usage->used_jobs);
    list.add_per_resource(Kind::per_job, record.max_tres_ctld, resources);
    list.add_per_resource(Kind::per_node, record.max_tres_pn_ctld, resources);
    list.add_per_resource(Kind::minutes_per_job, record.max_tres_mins_ctld, resources);
    association.submitted = record.usage->used_submit_jobs;
    association.limits_accrual = record.max_jobs_accrue < NO_VAL;
    association.own_submit_room =
        submit_room(record.max_submit_jobs, record.usage->used_submit_jobs);
    // The per-job limits are already inherited; those on groups are not.
    for (const slurmdb_assoc_rec_t* level : lineage_of(record)) {
      if (level->usage == nullptr) continue;
      list.add_group_limits(*level, level->usage->used_jobs);
      association.limits_accrual |= level->grp_jobs_accrue < NO_VAL;
      std::uint32_t& room =
          level == &record ? association.own_submit_room : association.shared_submit_room;
      room = std::min(room, submit_room(level->grp_submit_jobs, level->usage->used_submit_jobs));
    }
    association.limits = list.take();
  }

  const assoc_mgr_info_msg_t& records_;
  const slurm_conf_t& settings_;
  bool enforces_limits_;
  Accounts accounts_;
  std::unordered_map<std::uint32_t, std::string> qos_names_;
  std::unordered_map<std::uint32_t, const slurmdb_assoc_rec_t*> by_id_;
};

}  // namespace

Accounts translate_accounts(const assoc_mgr_info_msg_t& records, const slurm_conf_t& settings) {
  return AccountTranslator(records, settings).translate();
}

}  // namespace shunt::plugin
