#include "sim_harness/tuning/tuner.hpp"

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"
#include "sim_harness/tuning/candidates.hpp"
#include "sim_harness/tuning/change_search.hpp"

namespace shunt::tuning {
namespace {

std::vector<Change> possible_overflows(const sim::Scenario& earlier, const Config& config) {
  std::vector<Change> changes;
  if (earlier.time_scale != 1 || !earlier.trace.names_partitions) return changes;
  const waiting::Waiting waiting = waiting::explain_waiting(earlier.trace, config);
  for (Candidate& candidate : shortlist_overflows(waiting, config, false)) {
    const auto jobs = static_cast<sim::JobIndex>(earlier.trace.jobs.size());
    if (has_guests(candidate.change, earlier, config, jobs)) changes.push_back(candidate.change);
  }
  return changes;
}

}  // namespace

std::vector<const PolicyInfo*> default_policies(const Config& config) {
  std::vector<const PolicyInfo*> policies;
  for (const PolicyInfo& info : policy_table()) {
    const bool unfit = info.name == "reverse" || (info.uses_load && !config.plugin.observe);
    if (!unfit || info.name == config.policy.name) policies.push_back(&info);
  }
  return policies;
}

sim::Scenario earlier_part(const sim::Scenario& scenario, double holdout) {
  const auto jobs = static_cast<double>(scenario.trace.jobs.size());
  sim::Scenario earlier = scenario;
  earlier.trace.jobs.resize(
      static_cast<std::size_t>(std::clamp(std::round(jobs * (1 - holdout)), 1., jobs - 1)));
  earlier.trace.jobs.shrink_to_fit();
  return earlier;
}

SearchRun search_earlier_part(const sim::Scenario& scenario, const Config& config,
                              const TuneOptions& options) {
  if (config.size == SizeMeasure::actual) {
    throw InputError(config.file, 0,
                     "'size: actual' cannot be tuned: the plugin does not know true run times");
  }
  if (scenario.trace.jobs.size() < 2) {
    throw InputError(scenario.trace.name, 0, "one job is too few to tune on");
  }
  const sim::Scenario earlier = earlier_part(scenario, options.holdout);
  SearchRun run{.earlier_jobs = static_cast<sim::JobIndex>(earlier.trace.jobs.size())};
  SearchSpace space(earlier, config);
  TrialRunner runner(earlier, config, options.runner);
  const ScoreRound score_round = std::bind_front(&TrialRunner::score, &runner);
  run.found = search(space, config, options.search, score_round);
  if (options.tries_overflows) {
    run.overflows =
        choose_changes(run.found.best ? run.found.best->policy : config.policy,
                       possible_overflows(earlier, config), options.search.goal, score_round);
  }
  run.replayed = runner.replayed();
  run.reused = runner.reused();
  return run;
}

Assessment assess_on_later_part(const sim::Scenario& scenario, const Config& config,
                                const TuneOptions& options, const SearchRun& run) {
  std::vector<Config> configs(2, config);
  configs[1].policy = {std::string(sim::kSlurmPolicy)};
  if (run.found.best) configs.emplace_back(config).policy = run.found.best->policy;
  const sim::BaselineChoice site = sim::choose_baseline(scenario, config);
  const bool is_another = site.in_log && site.policy != sim::kSlurmPolicy;
  if (is_another) configs.emplace_back(config).policy = {std::string(site.policy)};
  const LaterPart later(scenario, run.earlier_jobs, options.runner);
  const std::vector<Contender> contenders = later.measure(configs);
  const Contender& today = is_another ? contenders.back() : contenders[1];
  const sim::Baseline baseline{today.effect, today.reality.overall};

  Assessment assessment{.current = contenders[0], .all_partitions = contenders[1]};
  if (run.found.best) {
    assessment.candidate = contenders[2];
    const Judgement judgement = judge(contenders[2], contenders[0], options.search.goal);
    assessment.verdict = judgement.verdict;
    assessment.broken_guard = judgement.broken_guard;
  }
  if (scenario.time_scale == 1 && site.in_log && baseline.waits.far_apart()) {
    assessment.verdict = HoldoutResult::far_from_real;
  }
  const std::size_t written = assessment.verdict == HoldoutResult::improved ? 2 : 0;
  sim::PolicyEffect effect = contenders[written].effect;
  if (assessment.verdict != HoldoutResult::far_from_real) {
    std::vector<Change> overflows = run.overflows;
    std::erase_if(overflows, [&](auto& change) { return far_partition(today, scenario, change); });
    assessment.overflows =
        judge_steps(later, configs[written], contenders[written], overflows, options.search.goal);
  }
  for (const Step& step : assessment.overflows) {
    if (step.holds() && !step.change.confirm.empty()) break;
    if (step.holds()) effect = step.after.effect;
  }
  assessment.against_site = sim::pass_verdict(scenario, config, options.runner.scheduler, effect,
                                              site.in_log ? &baseline : nullptr);
  return assessment;
}

}  // namespace shunt::tuning
