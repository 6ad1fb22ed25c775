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
    SiteQos& qos = site.qos[name];
    qos.usage_factor = amount_in(*row, {"usagefactor"}, 1);
    qos.limits_submissions = !row->text({"grpsubmit", "maxsubmitpu", "maxsubmitpa"}).empty();
    for (const std::string_view victim : split(row->text({"preempt"}), ',')) {
      qos.preempts = site.qos[lower_case(victim)].preemptible = true;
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
  for (auto& [name, qos] : site.qos)
    qos.held_by_most_users = 2 * holders[name].size() > users.size();
}

}  // namespace

void add_qos(const Accounting& accounting, std::string_view cluster, Site& site) {
  read_qos_table(accounting, site);
  read_holders(accounting, cluster, site);
  for (SitePartition& each : site.partitions) {
    const auto qos = site.qos.find(each.qos);
    if (qos != site.qos.end() && qos->second.limits_submissions) {
      each.partition.terms.submit_slots = each.qos;
    }
  }
}

}  // namespace shunt::site
