#include "sim_harness/tuning/tuner.hpp"

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/replay/parallel.hpp"

namespace shunt::tuning {
namespace {

/// A smaller gain is not worth a change in production, however sure it is.
constexpr double kSmallestGain = 0.01;

void judge_candidate(Assessment& assessment, const Goal& goal) {
  const sim::Estimates& candidate = assessment.candidate->estimates;
  const sim::Estimates& current = assessment.current.estimates;
  Score ratios;
  for (const sim::MetricInfo& info : sim::kMetrics) {
    ratios[info.metric] = candidate[info.metric].ratio_to(current[info.metric]).value;
  }
  const sim::Interval change = candidate[goal.objective].ratio_to(current[goal.objective]);
  if (change.low > 1) {
    assessment.verdict = Verdict::worse;
  } else if (change.high >= 1 || change.value > 1 - kSmallestGain) {
    assessment.verdict = Verdict::within_noise;
  } else {
    assessment.broken_guard = goal.broken_guard(ratios);
    assessment.verdict = assessment.broken_guard ? Verdict::guard_broken : Verdict::improved;
  }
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

SearchRun search_earlier_part(const sim::Scenario& scenario, const Config& config,
                              const TuneOptions& options) {
  if (config.size == SizeMeasure::actual) {
    throw InputError(config.file, 0,
                     "'size: actual' cannot be tuned: the plugin does not know true run times");
  }
  const auto jobs = static_cast<double>(scenario.trace.jobs.size());
  if (jobs < 2) throw InputError(scenario.trace.name, 0, "one job is too few to tune on");
  SearchRun run;
  run.earlier_jobs = static_cast<sim::JobIndex>(
      std::clamp(std::round(jobs * (1 - options.holdout)), 1., jobs - 1));
  sim::Scenario earlier = scenario;
  earlier.trace.jobs.resize(run.earlier_jobs);
  earlier.trace.jobs.shrink_to_fit();

  SearchSpace space(earlier, config);
  TrialRunner runner(earlier, config, options.runner);
  run.found = search(space, config, options.search, std::bind_front(&TrialRunner::score, &runner));
  run.replayed = runner.replayed();
  run.reused = runner.reused();
  return run;
}

Assessment assess_on_later_part(const sim::Scenario& scenario, const Config& config,
                                const TuneOptions& options, const SearchRun& run) {
  Assessment assessment{.current = {config.policy}, .all_partitions = {{"all-partitions"}}};
  std::vector<Contender*> contenders{&assessment.current, &assessment.all_partitions};
  if (run.found.best) {
    contenders.push_back(&assessment.candidate.emplace(Contender{run.found.best->policy}));
  }
  const std::vector<sim::JobIndex> later = sim::jobs_from(scenario, run.earlier_jobs);
  const sim::BaselineChoice site = sim::choose_baseline(scenario, config);
  Contender today{{std::string(site.policy)}};
  if (site.in_log && site.policy != sim::kSlurmPolicy) contenders.push_back(&today);
  sim::Baseline baseline;
  sim::for_each_in_parallel(contenders.size(), options.runner.threads, [&](std::size_t i) {
    Contender& contender = *contenders[i];
    Config changed = config;
    changed.policy = contender.policy;
    const sim::ReplayResult result = sim::replay(
        scenario, changed, sim::discipline_options(options.runner.scheduler, config.seed));
    contender.estimates = sim::estimate_metrics(scenario, result, later);
    contender.effect = sim::effect_of(scenario, result, run.earlier_jobs);
    if (&contender != (site.policy == sim::kSlurmPolicy ? &assessment.all_partitions : &today))
      return;
    // The search relied on the earlier part, so the whole log has to be near.
    baseline = {contender.effect,
                sim::check_reality(scenario, result, 0, later.back() + 1).overall};
  });
  if (assessment.candidate) judge_candidate(assessment, options.search.goal);
  if (scenario.time_scale == 1 && baseline.waits.far_apart()) {
    assessment.verdict = Verdict::far_from_real;
  }
  const Contender& written =
      assessment.verdict == Verdict::improved ? *assessment.candidate : assessment.current;
  assessment.against_site = sim::pass_verdict(scenario, config, options.runner.scheduler,
                                              written.effect, site.in_log ? &baseline : nullptr);
  return assessment;
}

}  // namespace shunt::tuning
