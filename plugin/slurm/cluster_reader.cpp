#include "plugin/slurm/cluster_reader.hpp"

#include <dlfcn.h>

#include <algorithm>

#include "plugin/slurm/replies.hpp"
#include "plugin/slurm/slurm_call.hpp"
#include "plugin/translation/account_translation.hpp"
#include "plugin/translation/job_translation.hpp"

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
  const auto nodes = load(slurm_load_node, free_nodes, "reading nodes");
  ClusterView view = translate_cluster(configured, *partitions, *nodes, *settings);
  if (accounts_matter(view.cluster, *settings) && controller_has_associations(*settings)) {
    read_accounts(*settings);
  } else {
    accounts_.reset();
  }
  read_groups(view.cluster, *settings);

  Directory directory = translate_entrances(view.cluster, *partitions, *settings);
  directory.groups = roster_.groups();
  directory.accounts = accounts_;
  directory.tally = &submit_tally();
  directory.tally_at_reading = tally_at_reading_;
  view.directory = directory_ = std::make_shared<const Directory>(std::move(directory));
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

void ClusterReader::read_groups(const Cluster& cluster, const slurm_conf_t& settings) {
  std::vector<std::string> names;
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      std::ranges::copy(partition.access.groups, std::back_inserter(names));
    }
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const Seconds start = steady_now();
  if (names == group_names_ && !groups_timer_.due(start)) return;
  const bool slurm_refreshes = settings.group_time != 0 && settings.group_force != 0;
  roster_.refresh(names, start,
                  slurm_refreshes ? Seconds{settings.group_time} + kGroupUpdateSlack : kUnlimited);
  group_names_ = std::move(names);
  groups_timer_.set(start, kReadingPausePerCost * (steady_now() - start));
}

}  // namespace shunt::plugin
