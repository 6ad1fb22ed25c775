#include "plugin/translation/directory_translation.hpp"

#include <set>

#include "plugin/translation/node_ranges.hpp"
#include "policy_core/eligibility/access.hpp"
#include "policy_core/eligibility/host_list.hpp"

namespace shunt::plugin {
namespace {

/// A bit of SelectTypeParameters, whose name has changed between releases.
constexpr std::uint16_t kOneTaskPerCore = 0x0100;

/// A job can be preempted by any QOS that some partition admits to its nodes.
std::vector<std::string> preempted_qos(const partition_info_t& record, const SlurmState& state,
                                       const Accounts& accounts) {
  std::set<std::string> victims;
  for (const partition_info_t& other : state.partitions) {
    if (!share_a_node(record.node_inx, other.node_inx)) continue;
    const AccessList admitted{names_in(other.allow_qos), names_in(other.deny_qos)};
    for (const auto& [name, qos] : accounts.qos) {
      if (qos.preempts.empty() || !admits(admitted, name)) continue;
      victims.insert(qos.preempts.begin(), qos.preempts.end());
    }
  }
  return {victims.begin(), victims.end()};
}

OwnerRules owner_rules_of(const partition_info_t& record) {
  OwnerRules rules{.partition = record.name,
                   .bars_root = (record.flags & PART_FLAG_NO_ROOT) != 0,
                   .qos = lower_case(text_of(record.qos_char))};
  if (!names_in(record.allow_alloc_nodes).empty()) {
    auto hosts = expand_host_list(record.allow_alloc_nodes).value_or(std::vector<std::string>{});
    std::ranges::sort(hosts);
    rules.submit_hosts = std::move(hosts);
  }
  return rules;
}

}  // namespace

Directory translate_directory(const Cluster& cluster, const SlurmState& state,
                              std::shared_ptr<const Accounts> accounts,
                              const UserFinder& find_user) {
  const slurm_conf_t& settings = state.settings;
  const std::string parameters = lower_case(text_of(settings.sched_params));
  Directory directory{
      .slurm_user = settings.slurm_user_id,
      .one_task_per_core = (settings.select_type_param & kOneTaskPerCore) != 0,
      .extra_constrains = parameters.find("extra_constraints") != std::string::npos,
      .accounts = std::move(accounts),
      .tests_preference = parameters.find("ignore_prefer_validation") == std::string::npos,
      .update_clears_age = (settings.accounting_storage_enforce & kEnforcesLimits) != 0 &&
                           (settings.priority_flags & PRIORITY_FLAGS_ACCRUE_ALWAYS) == 0,
      .requeues_by_default = settings.job_requeue != 0};
  const bool preempts_by_qos =
      directory.accounts && text_of(settings.preempt_type).ends_with("qos");
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      const partition_info_t* record = state.find_partition(partition.name);
      OwnerRules& rules = directory.owner_rules.emplace_back(
          record != nullptr ? owner_rules_of(*record) : OwnerRules{partition.name});
      if (record == nullptr) continue;
      rules.magnetic_reservations = magnetic_reservations_in(*record, state, find_user);
      if (preempts_by_qos) rules.preempted_qos = preempted_qos(*record, state, *directory.accounts);
    }
  }
  return directory;
}

}  // namespace shunt::plugin
