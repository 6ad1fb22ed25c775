#include "sim_harness/replay/schedulers/slurm/owners.hpp"

#include <algorithm>

namespace shunt::sim {

Owners::Owners(const Trace& trace, const SchedulerModel& model)
    : associations_(1), accounts_{{"", 0}, {"root", 0}} {
  for (const ScheduledQos& qos : model.qos) qos_.emplace(qos.name, &qos);
  for (const ScheduledAssociation& account : model.accounts) {
    if (account.name == "root") {
      associations_[0].settings = account;
    } else {
      add(account, false);
    }
  }
  for (const ScheduledAssociation& user : model.users) add(user, true);

  struct Latest {
    const JobNeeds* needs = nullptr;
    Id owner = 0;
  };
  std::vector<Latest> latest(trace.users.size());
  owner_of_job_.reserve(trace.jobs.size());
  for (const TraceJob& job : trace.jobs) {
    const JobNeeds& needs = trace.profiles[job.profile].needs;
    Latest& last = latest[job.user];
    if (last.needs == nullptr || last.needs->account != needs.account ||
        last.needs->qos != needs.qos) {
      const Id association = association_of(trace.users[job.user], needs.account);
      const std::string& qos =
          needs.qos.empty() ? associations_[association].settings.qos : needs.qos;
      last = {&needs, owner_for({association, job.user, find_qos(qos.empty() ? "normal" : qos)})};
    }
    owner_of_job_.push_back(last.owner);
  }
}

Owners::Id Owners::with_qos(Id owner, std::string_view qos) {
  return owner_for({owners_[owner].association, owners_[owner].user, find_qos(qos)});
}

const ScheduledQos* Owners::find_qos(std::string_view name) const {
  const auto found = qos_.find(name);
  return found == qos_.end() ? nullptr : found->second;
}

Owners::Id Owners::add(ScheduledAssociation settings, bool is_user) {
  const Id parent = account_named(settings.parent);
  const ScheduledAssociation& above = associations_[parent].settings;
  if (!settings.priority) settings.priority = above.priority;
  if (!settings.max_jobs) settings.max_jobs = above.max_jobs;
  if (settings.qos.empty()) settings.qos = above.qos;
  const auto id = static_cast<Id>(associations_.size());
  if (is_user) {
    users_[settings.name].push_back(id);
  } else {
    accounts_.emplace(settings.name, id);
  }
  associations_.push_back({std::move(settings), parent, is_user});
  return id;
}

Owners::Id Owners::account_named(const std::string& name) {
  const auto found = accounts_.find(name);
  return found != accounts_.end() ? found->second : add({.name = name}, false);
}

/// Where the log names no account, the user's first one stands for the default.
Owners::Id Owners::association_of(const std::string& user, const std::string& account) {
  const Id parent = account_named(account);
  for (const Id id : users_[user]) {
    if (account.empty() || associations_[id].parent == parent) return id;
  }
  return add({.name = user, .parent = account}, true);
}

Owners::Id Owners::owner_for(const Owner& owner) {
  const auto [entry, is_new] =
      owner_ids_.try_emplace({owner.association, owner.qos}, owners_.size());
  if (is_new) owners_.push_back(owner);
  return entry->second;
}

}  // namespace shunt::sim
