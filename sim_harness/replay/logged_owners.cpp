#include "sim_harness/replay/logged_owners.hpp"

#include <fmt/core.h>

#include <map>
#include <unordered_map>

#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/described_owners.hpp"

namespace shunt::sim {
namespace {

using UnixGroups = site::DescribedOwners::Groups;

/// For each user, the groups in some AllowGroups that the log gives no sign of. A log has no
/// groups, but a user who has run in a partition is in a group that it admits.
std::vector<UnixGroups> groups_not_shown(const Scenario& scenario) {
  const Trace& trace = scenario.trace;
  UnixGroups all;
  for (const Partition& partition :
       std::span(scenario.machine.partitions).first(scenario.routed_partitions)) {
    all.insert(partition.access.groups.begin(), partition.access.groups.end());
  }
  if (all.empty() || trace.users.size() == 1) return {};
  std::vector<PartitionSet> used(trace.users.size());
  for (const TraceJob& job : trace.jobs) {
    if (const auto ran = scenario.recorded_partition[job.profile]) used[job.user].insert(*ran);
  }
  std::vector<UnixGroups> outside(trace.users.size(), all);
  for (std::size_t user = 0; user < used.size(); ++user) {
    for (const PartitionIndex p : used[user]) {
      for (const std::string& group : scenario.machine.partitions[p].access.groups)
        outside[user].erase(group);
    }
  }
  return outside;
}

/// A profile is shared by all users, so one is added for each owner that its jobs have.
class OwnerFinder {
 public:
  OwnerFinder(Scenario& scenario, const Config& config, std::vector<UnixGroups> outside)
      : scenario_(scenario),
        trace_(scenario.trace),
        owners_(config),
        outside_(std::move(outside)) {}

  void assign() {
    std::unordered_map<std::uint64_t, std::uint32_t> by_user_and_profile;
    for (TraceJob& job : trace_.jobs) {
      const auto [entry, is_new] =
          by_user_and_profile.try_emplace(std::uint64_t{job.user} << 32U | job.profile);
      if (is_new) entry->second = profile_for(job);
      job.profile = entry->second;
    }
    if (outdated_.empty()) return;
    trace_.notes.push_back(fmt::format(
        "some jobs ran in a partition where the configuration gives their user no association "
        "(first: {}), so they are replayed as if the user had an association for every partition",
        outdated_));
  }

 private:
  /// Null if the job's user, account and QOS have no bearing on where it may run.
  const Submitter* owner_of(const TraceJob& job) {
    const JobNeeds& needs = trace_.profiles[job.profile].needs;
    const auto [entry, is_new] = found_.try_emplace({job.user, needs.account, needs.qos});
    if (!is_new) return entry->second;
    auto owner = owners_.owner(trace_.users[job.user], needs.account, needs.qos,
                               outside_.empty() ? UnixGroups{} : outside_[job.user]);
    if (!owners_.bears_on_routing(*owner)) return nullptr;
    return entry->second = scenario_.owners.emplace_back(std::move(owner)).get();
  }

  std::uint32_t profile_for(const TraceJob& job) {
    const auto ran = scenario_.recorded_partition[job.profile];
    const Submitter* owner = owner_of(job);
    if (owner == nullptr) return job.profile;
    if (ran && *ran < scenario_.routed_partitions && !owner->standing_in(*ran, {}).barred.empty()) {
      if (outdated_.empty()) {
        outdated_ = fmt::format("{} in {}", in_quotes(trace_.users[job.user]),
                                in_quotes(scenario_.machine.partitions[*ran].name));
      }
      return job.profile;
    }
    const auto [entry, is_new] = added_.try_emplace({job.profile, owner}, trace_.profiles.size());
    if (is_new) {
      trace_.profiles.push_back(trace_.profiles[job.profile]);
      trace_.profiles.back().needs.submitter = owner;
      scenario_.recorded_partition.push_back(ran);
      scenario_.naming.push_back(scenario_.naming[job.profile]);
    }
    return entry->second;
  }

  Scenario& scenario_;
  Trace& trace_;
  site::DescribedOwners owners_;
  std::vector<UnixGroups> outside_;
  std::map<std::tuple<std::uint32_t, std::string, std::string>, const Submitter*> found_;
  std::map<std::pair<std::uint32_t, const Submitter*>, std::uint32_t> added_;
  std::string outdated_;
};

}  // namespace

void find_owners(Scenario& scenario, const Config& config, bool log_of_this_cluster) {
  const SchedulerModel& model = scheduler_model(config);
  std::vector<UnixGroups> outside;
  if (log_of_this_cluster) outside = groups_not_shown(scenario);
  if (model.qos.empty() && model.accounts.empty() && model.users.empty() && outside.empty()) return;
  OwnerFinder(scenario, config, std::move(outside)).assign();
}

}  // namespace shunt::sim
