#include "sim_harness/tuning/steps.hpp"

#include <algorithm>

#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/replay/parallel.hpp"

namespace shunt::tuning {
namespace {

/// A smaller gain is not worth a change in production, however sure it is.
constexpr double kSmallestGain = 0.01;
/// Steps are replayed so many at a time, in the hope that the first holds.
constexpr std::size_t kStepsAtOnce = 2;

}  // namespace

std::string_view name_of(HoldoutResult verdict) {
  constexpr std::array kNames{"improved", "nothing_better", "within_noise",
                              "worse",    "guard_broken",   "far_from_real"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

std::vector<Contender> LaterPart::measure(std::span<const Config> configs) const {
  std::vector<Contender> contenders(configs.size());
  sim::for_each_in_parallel(configs.size(), options_.threads,
                            [&](std::size_t i) { contenders[i] = measure_one(configs[i]); });
  return contenders;
}

Contender LaterPart::measure_one(const Config& config) const {
  const sim::ReplayResult result =
      sim::replay(scenario_, config, sim::discipline_options(options_.scheduler, config.seed));
  const std::vector<sim::JobIndex> later = sim::jobs_from(scenario_, first_);
  Contender contender{config.policy,
                      sim::estimate_metrics(scenario_, result, later),
                      sim::effect_of(scenario_, result, first_),
                      sim::effect_of(scenario_, result, 0),
                      {},
                      sim::check_reality(scenario_, result, 0, later.back() + 1)};
  std::vector<std::vector<double>> waits(scenario_.machine.partitions.size());
  for (sim::JobIndex job = 0; job <= later.back(); ++job) {
    if (const auto home = scenario_.home(job)) {
      waits[*home].push_back(sim::times_of(scenario_, result, job).wait);
    }
  }
  for (const std::vector<double>& at_home : waits) {
    auto& estimate = contender.waits_at_home.emplace_back();
    if (!at_home.empty()) estimate = sim::BlockEstimate::mean(at_home);
  }
  return contender;
}

std::optional<PartitionIndex> far_partition(const Contender& today, const sim::Scenario& scenario,
                                            const Change& change) {
  for (PartitionIndex p = 0; p < today.reality.partitions.size(); ++p) {
    const std::string& name = scenario.machine.partitions[p].name;
    if ((name == change.from || name == change.to) && today.reality.partitions[p].far_apart()) {
      return p;
    }
  }
  return std::nullopt;
}

Judgement judge(const Contender& candidate, const Contender& current, const Goal& goal) {
  const auto change_in = [&](sim::Metric metric) {
    return candidate.estimates[metric].ratio_to(current.estimates[metric]);
  };
  const sim::Interval change = change_in(goal.objective);
  if (change.low > 1) return {HoldoutResult::worse};
  if (change.high >= 1 || change.value > 1 - kSmallestGain) return {HoldoutResult::within_noise};
  Score ratios;
  for (const sim::MetricInfo& info : sim::kMetrics)
    ratios[info.metric] = change_in(info.metric).value;
  const auto broken = goal.broken_guard(ratios);
  return {broken ? HoldoutResult::guard_broken : HoldoutResult::improved, broken};
}

Step step_between(Change change, const Contender& before, const Contender& after,
                  const Goal& goal) {
  Step step{std::move(change), judge(after, before, goal).verdict, before, after};
  if (step.holds() && goal.objective == sim::Metric::mean_wait &&
      !after.whole.wait.ratio_to(before.whole.wait).surely_lower()) {
    step.verdict = HoldoutResult::within_noise;
  }
  return step;
}

std::vector<Step> judge_steps(const LaterPart& later, const Config& config, Contender start,
                              std::vector<Change> changes, const Goal& goal) {
  std::vector<Step> steps;
  while (!changes.empty()) {
    std::vector<Change> applied = changes_that_hold(steps);
    const auto brings_guests = [&](const Change& change) { return change.to == changes[0].to; };
    if (changes[0].kind == Change::Kind::guest_time &&
        std::ranges::none_of(applied, brings_guests)) {
      changes.erase(changes.begin());
      continue;
    }
    std::vector<Config> configs;
    for (const Change& change : std::span(changes).first(std::min(changes.size(), kStepsAtOnce))) {
      applied.push_back(change);
      configs.push_back(with_changes(config, applied));
    }
    for (const Contender& after : later.measure(configs)) {
      steps.push_back(step_between(changes[0], start, after, goal));
      changes.erase(changes.begin());
      if (!steps.back().holds()) break;
      start = after;
    }
  }
  return steps;
}

std::vector<Change> changes_that_hold(std::span<const Step> steps) {
  std::vector<Change> changes;
  for (const Step& step : steps) {
    if (step.holds()) changes.push_back(step.change);
  }
  return changes;
}

}  // namespace shunt::tuning
