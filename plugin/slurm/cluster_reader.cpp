#include "plugin/slurm/cluster_reader.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "plugin/slurm/replies.hpp"
#include "plugin/slurm/slurm_call.hpp"
#include "plugin/translation/account_translation.hpp"
#include "plugin/translation/directory_translation.hpp"
#include "plugin/translation/job_translation.hpp"
#include "policy_core/status/user_ids.hpp"

namespace shunt::plugin {
namespace {

constexpr double kReadingPausePerCost = 100;
/// For Slurm's background thread to get round to refreshing its groups.
constexpr Seconds kGroupUpdateSlack{30};

Seconds steady_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

Reply<slurm_conf_t> load_settings() {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(26, 5, 0)
  const auto release = slurm_free_conf;
#else
  const auto release = slurm_free_ctl_conf;
#endif
  return ask([](slurm_conf_t** reply) { return slurm_load_ctl_conf(0, reply); }, release,
             "reading Slurm's configuration");
}

Reply<node_info_msg_t> load_nodes(const slurm_conf_t& settings) {
  // With future nodes shown, only cloud nodes are ever hidden. The details tell the GPUs in use.
  const std::uint16_t flags =
      SHOW_ALL | SHOW_LOCAL | SHOW_FUTURE | (settings.gres_plugins != nullptr ? SHOW_DETAIL : 0);
  return ask([&](node_info_msg_t** reply) { return slurm_load_node(0, reply, flags); }, free_nodes,
             "reading nodes");
}

Reply<reserve_info_msg_t> load_reservations() {
  return ask([](reserve_info_msg_t** reply) { return slurm_load_reservations(0, reply); },
             free_reservations, "reading reservations");
}

bool has_topology_file(const slurm_conf_t& settings) {
  std::error_code unreadable;
  return SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 5, 0) &&
         std::filesystem::exists(
             std::filesystem::path(text_of(settings.slurm_conf)).replace_filename("topology.yaml"),
             unreadable);
}

bool is_in_federation() {
  void* federation = nullptr;
  check_call(slurm_load_federation(&federation), "reading the federation");
  if (federation == nullptr) return false;
  slurm_destroy_federation_rec(federation);
  return true;
}

/// Ascending.
std::vector<std::string> groups_that_matter(const Cluster& cluster, const Directory& directory) {
  std::set<std::string> names;
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      names.insert(partition.access.groups.begin(), partition.access.groups.end());
      names.insert(partition.rules.groups.begin(), partition.rules.groups.end());
    }
  }
  for (const OwnerRules& rules : directory.owner_rules) {
    for (const MagneticReservation& magnetic : rules.magnetic_reservations)
      names.insert(magnetic.groups.begin(), magnetic.groups.end());
  }
  return {names.begin(), names.end()};
}

/// A controller that has never reached slurmdbd has no list of associations, and crashes when it is
/// asked for it. One that enforces associations does not start without.
bool controller_has_associations(const slurm_conf_t& settings) {
  auto* const list = static_cast<void**>(dlsym(RTLD_DEFAULT, "assoc_mgr_assoc_list"));
  if (list == nullptr) return settings.accounting_storage_enforce != 0;
  return __atomic_load_n(list, __ATOMIC_RELAXED) != nullptr;
}

}  // namespace

ClusterView ClusterReader::read(const Cluster& configured) {
  const auto settings = load_settings();
  const auto partitions = load(slurm_load_partitions, free_partitions, "reading partitions");
  const auto nodes = load_nodes(*settings);
  const auto reservations = load_reservations();
  const SlurmState state{*settings,
                         {partitions->partition_array, partitions->record_count},
                         {nodes->node_array, nodes->record_count},
                         {reservations->reservation_array, reservations->record_count},
                         std::chrono::system_clock::now().time_since_epoch(),
                         has_topology_file(*settings)};
  ClusterView view = translate_cluster(configured, state);
  // Even where nothing is enforced, Slurm refuses a list that spans associations.
  const bool has_database = has_accounting_database(*settings);
  if (has_database && controller_has_associations(*settings)) {
    read_accounts(*settings);
  } else {
    accounts_.reset();
  }
  if (accounts_ && accounts_->priority_preempts && view.cluster.priority)
    view.cluster.priority->decides_preemption = true;

  // Only the users that reservations still name are kept.
  ByName<std::optional<std::uint32_t>> users;
  Directory directory =
      translate_directory(view.cluster, state, accounts_, [&](const std::string& name) {
        const auto [entry, is_new] = users.try_emplace(name);
        if (is_new) {
          const auto known = users_.find(name);
          entry->second =
              known != users_.end() && known->second ? known->second : look_up_user(name);
        }
        return entry->second;
      });
  users_ = std::move(users);
  if (has_database && is_in_federation()) directory.federated_as = text_of(settings->cluster_name);
  read_groups(groups_that_matter(view.cluster, directory), *settings);
  directory.groups = roster_.groups();
  directory.tally = &submit_tally();
  directory.tally_at_reading = tally_at_reading_;
  // The Router judges the waiting jobs again whenever it meets another one.
  if (!directory_ || *directory_ != directory)
    directory_ = std::make_shared<const Directory>(std::move(directory));
  view.directory = directory_;
  return view;
}

void ClusterReader::read_accounts(const slurm_conf_t& settings) {
  const Seconds start = steady_now();
  if (accounts_ && !accounts_timer_.due(start)) return;
  const SubmitTally::Reading tally = submit_tally().read();
  assoc_mgr_info_request_msg_t request{};
  request.flags = ASSOC_MGR_INFO_FLAG_ASSOC | ASSOC_MGR_INFO_FLAG_USERS | ASSOC_MGR_INFO_FLAG_QOS;
  const auto records =
      ask([&](assoc_mgr_info_msg_t** reply) { return slurm_load_assoc_mgr_info(&request, reply); },
          slurm_free_assoc_mgr_info_msg, "reading associations");
  Accounts accounts = translate_accounts(*records, settings);
  if (!accounts_ || *accounts_ != accounts) {
    accounts_ = std::make_shared<const Accounts>(std::move(accounts));
  }
  tally_at_reading_ = tally;
  accounts_timer_.set(start, kReadingPausePerCost * (steady_now() - start));
}

void ClusterReader::read_groups(std::vector<std::string> names, const slurm_conf_t& settings) {
  const Seconds start = steady_now();
  if (names == group_names_ && !groups_timer_.due(start)) return;
  const bool slurm_refreshes = settings.group_time != 0 && settings.group_force != 0;
  roster_.refresh(names, start,
                  slurm_refreshes ? Seconds{settings.group_time} + kGroupUpdateSlack : kUnlimited);
  group_names_ = std::move(names);
  groups_timer_.set(start, kReadingPausePerCost * (steady_now() - start));
}

}  // namespace shunt::plugin
