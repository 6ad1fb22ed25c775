#include "sim_harness/slurm/site_qos.hpp"

#include <fmt/core.h>

#include <set>

#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

void note_accrue_limit(const SlurmRecord& row, std::string_view kind, std::string_view name,
                       Site& site) {
  for (const std::string_view limit :
       {"GrpJobsAccrue", "MaxJobsAccrue", "MaxJobsAccruePU", "MaxJobsAccruePA"}) {
    if (!site.accrue_limit.empty() || row.text({lower_case(limit)}).empty()) continue;
    site.accrue_limit = fmt::format("{} {} has {}", kind, in_quotes(name), limit);
  }
}

void read_qos_table(const Accounting& accounting, Site& site) {
  for (const SlurmRecord* row : rows_of(accounting.qos, {})) {
    const std::string name = lower_case(row->text({"name"}));
    QosRecord& qos = site.qos[name];
    qos.usage_factor = amount_in(*row, {"usagefactor"}, 1);
    for (const auto& [column, limit] : {std::pair("grpsubmit", &qos.submit_room),
                                        std::pair("maxsubmitpu", &qos.max_submit_per_user),
                                        std::pair("maxsubmitpa", &qos.max_submit_per_account)}) {
      *limit = static_cast<std::uint32_t>(
          std::min<double>(amount_in(*row, {column}, kNoSubmitLimit), kNoSubmitLimit));
    }
    for (const std::string_view victim : split(row->text({"preempt"}), ',')) {
      site.qos[qos.preempts.emplace_back(lower_case(victim))].when_preempted = Preemption::requeue;
    }
    note_accrue_limit(*row, "QOS", name, site);
  }
}

void read_holders(const Accounting& accounting, std::string_view cluster, Site& site) {
  std::set<std::string_view> users;
  std::map<std::string, std::set<std::string_view>> holders;
  for (const SlurmRecord* row : rows_of(accounting.associations, cluster)) {
    note_accrue_limit(*row, "account", row->text({"account"}), site);
    const std::string_view user = row->text({"user"});
    if (user.empty() || user == "root" || row->text({"qos"}).empty()) continue;
    users.insert(user);
    for (const std::string_view name : split(row->text({"qos"}), ',')) {
      holders[lower_case(name)].insert(user);
    }
  }
  if (users.empty()) return;
  for (const auto& [name, qos] : site.qos) {
    site.held_by_most_users[name] = 2 * holders[name].size() > users.size();
  }
}

/// Warns of gaps in the accounting tables that would silently make a replay's shares and limits
/// wrong.
void warn_of_gaps(const Accounting& accounting, std::string_view cluster, Site& site) {
  std::set<std::string> clusters;
  std::set<std::string> orphans;
  std::set<std::string> placed{"root"};
  for (const Accounting::Table* table : {&accounting.associations, &accounting.shares}) {
    for (const SlurmRecord* row : rows_of(*table, cluster)) {
      if (!row->text({"cluster"}).empty()) clusters.emplace(row->text({"cluster"}));
      const bool shows_parent =
          !row->text({"parentname", "parname"}).empty() || amount_in(*row, {"depth"}, 0) > 0;
      (shows_parent && row->text({"user"}).empty() ? placed : orphans)
          .insert(lower_case(row->text({"account"})));
    }
  }
  std::erase_if(orphans, [&](const std::string& account) { return placed.contains(account); });
  if (orphans.size() > 1) {
    site.warnings.push_back(fmt::format(
        "the parents of {} accounts, such as {}, are unknown, so they are placed directly under "
        "root, without the shares and limits of their real parents; use the output of `{}`",
        orphans.size(), in_quotes(*orphans.begin()), accounting_commands().front().line));
  }
  if (clusters.size() > 1 && cluster.empty()) {
    site.warnings.emplace_back(
        "the associations of several clusters are mixed together; to select one cluster, add its "
        "slurm.conf or the output of `scontrol show config`");
  }
  if (accounting.associations && !accounting.associations->empty() &&
      rows_of(accounting.associations, cluster).empty()) {
    site.warnings.push_back(
        fmt::format("none of the associations belongs to the cluster {}", in_quotes(cluster)));
  }
}

}  // namespace

void add_qos(const Accounting& accounting, std::string_view cluster, Site& site) {
  read_qos_table(accounting, site);
  read_holders(accounting, cluster, site);
  warn_of_gaps(accounting, cluster, site);
  for (SitePartition& each : site.partitions) {
    const auto qos = site.qos.find(each.qos);
    if (qos != site.qos.end() && qos->second.limits_submissions()) {
      each.partition.terms.submit_slots = each.qos;
    }
  }
}

}  // namespace shunt::site
