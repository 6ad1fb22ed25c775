#include "sim_harness/replay/verdict/verdict.hpp"

#include "sim_harness/replay/verdict/missing_facts.hpp"

namespace shunt::sim {
namespace {

void add_group(std::vector<GroupChange>& groups, std::string_view name, const GroupWait& before,
               const GroupWait& after) {
  if (name.empty() || before.jobs == 0) return;
  const auto jobs = static_cast<double>(before.jobs);
  groups.push_back({std::string(name), before.jobs, before.total / jobs, after.total / jobs});
}

}  // namespace

std::vector<GroupChange> Change::losing_users() const {
  std::vector<GroupChange> losers;
  std::copy_if(users.rbegin(), users.rend(), std::back_inserter(losers),
               std::mem_fn(&GroupChange::loses));
  std::stable_partition(losers.begin(), losers.end(),
                        [](auto& user) { return user.jobs >= kFewestJobsToRank; });
  return losers;
}

Change change_between(const Trace& trace, const PolicyEffect& before, const PolicyEffect& after) {
  Change change{after.slowdown.ratio_to(before.slowdown), after.wait.ratio_to(before.wait)};
  change.lost_before = before.lost_work;
  change.lost_after = after.lost_work;
  for (std::size_t user = 0; user < trace.users.size(); ++user) {
    add_group(change.users, trace.users[user], before.by_user[user], after.by_user[user]);
  }
  std::ranges::stable_sort(change.users, {},
                           [](const GroupChange& user) { return user.after - user.before; });
  for (std::size_t size = 0; size < kSizeClasses.size(); ++size) {
    add_group(change.sizes, kSizeClasses[size].label, before.by_size[size], after.by_size[size]);
  }
  return change;
}

Finding Verdict::finding() const {
  if (fidelity == Fidelity::far) return Finding::unsupported;
  if (!change) return Finding::no_comparison;
  const Interval& deciding = change->deciding();
  if (deciding.surely_lower()) return Finding::gain;
  return deciding.surely_higher() ? Finding::loss : Finding::unclear;
}

BaselineChoice choose_baseline(const Scenario& scenario, const Config& config) {
  if (std::ranges::any_of(scenario.recorded_partition, &std::optional<PartitionIndex>::has_value)) {
    return {kRecordedPolicy, true};
  }
  const bool has_waits =
      scenario.time_scale == 1 && std::ranges::any_of(scenario.trace.jobs, [](const TraceJob& job) {
        return job.recorded_wait >= 0;
      });
  // The log names no known partition, so `recorded` differs from `all-partitions` only in having no
  // nudge, like the site today.
  return {config.nudge.enabled ? kRecordedPolicy : kSlurmPolicy, has_waits};
}

std::size_t choose_subject(std::span<const PolicyEffect> effects, const Config& config,
                           std::string_view baseline) {
  const auto rank = [&](const PolicyEffect& effect) {
    return std::tuple(effect.policy == kRecordedPolicy, effect.policy == baseline,
                      effect.policy != config.policy.name, effect.policy == kSlurmPolicy,
                      effect.wait.value());
  };
  return std::ranges::min_element(effects, {}, rank) - effects.begin();
}

Verdict pass_verdict(const Scenario& scenario, const Config& config, std::string_view scheduler,
                     const PolicyEffect& subject, const Baseline* baseline) {
  Verdict verdict{subject.policy, subject.reach, scenario.route_all};
  if (scenario.time_scale != 1) verdict.fidelity = Fidelity::rescaled;
  if (baseline == nullptr) return verdict;
  verdict.baseline = baseline->effect.policy;
  verdict.waits = baseline->waits;
  if (subject.policy != verdict.baseline && subject.policy != kRecordedPolicy) {
    verdict.change = change_between(scenario.trace, baseline->effect, subject);
  }
  if (verdict.fidelity == Fidelity::rescaled || verdict.waits.jobs == 0) return verdict;
  verdict.fidelity = verdict.waits.far_apart() ? Fidelity::far : Fidelity::near;
  if (verdict.fidelity == Fidelity::far) {
    verdict.to_supply = missing_facts(scenario, config, scheduler, verdict.waits);
  }
  return verdict;
}

}  // namespace shunt::sim
