#include "sim_harness/tuning/trial_runner.hpp"

#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/replay/parallel.hpp"

namespace shunt::tuning {
namespace {

struct OutOfTime {};

sim::Scenario with_scaled_gaps(sim::Scenario scenario, double gap_scale) {
  const double first = scenario.trace.jobs.front().submit;
  for (sim::TraceJob& job : scenario.trace.jobs)
    job.submit = first + (job.submit - first) * gap_scale;
  return scenario;
}

}  // namespace

std::vector<std::size_t> shard_order(Shard shard, std::size_t trials) {
  std::vector<std::size_t> order;
  for (std::size_t turn = 0; turn < shard.count; ++turn) {
    const auto before = static_cast<std::ptrdiff_t>(order.size());
    for (std::size_t i = (shard.index + turn) % shard.count; i < trials; i += shard.count) {
      order.push_back(i);
    }
    if (turn > 0) std::reverse(order.begin() + before, order.end());
  }
  return order;
}

TrialRunner::TrialRunner(const sim::Scenario& scenario, const Config& config,
                         const RunnerOptions& options)
    : scenario_(scenario), config_(config), options_(options) {
  if (options.store_folder.empty()) return;
  store_.emplace(options.store_folder, scenario, options.scheduler + '\n' + options.config_text);
}

std::vector<std::optional<Score>> TrialRunner::score(std::span<const Trial> trials, bool required) {
  std::map<double, sim::Scenario> by_gap_scale;
  for (const Trial& trial : trials) {
    if (trial.gap_scale == 1 || by_gap_scale.contains(trial.gap_scale)) continue;
    by_gap_scale.emplace(trial.gap_scale, with_scaled_gaps(scenario_, trial.gap_scale));
  }
  const std::vector<std::size_t> order = shard_order(options_.shard, trials.size());
  std::vector<std::optional<Score>> scores(trials.size());
  sim::for_each_in_parallel(order.size(), options_.threads, [&](std::size_t turn) {
    const Trial& trial = trials[order[turn]];
    const sim::Scenario& scenario =
        trial.gap_scale == 1 ? scenario_ : by_gap_scale.at(trial.gap_scale);
    scores[order[turn]] = score_one(trial, scenario, required);
    if (options_.progress) options_.progress(replayed_ + reused_);
  });
  return scores;
}

std::optional<Score> TrialRunner::score_one(const Trial& trial, const sim::Scenario& scenario,
                                            bool required) {
  if (const auto stored = store_ ? store_->find(trial) : std::nullopt) {
    ++reused_;
    return stored;
  }
  const auto check_time = [&](std::size_t /*jobs_started*/) {
    if (!required && options_.deadline && std::chrono::steady_clock::now() > *options_.deadline) {
      throw OutOfTime();
    }
  };
  Config config = with_changes(config_, trial.changes);
  config.policy = trial.policy;
  sim::ReplayOptions rules = sim::discipline_options(options_.scheduler, config.seed);
  rules.progress = check_time;
  sim::Summary summary;
  try {
    check_time(0);
    summary = sim::summarise(scenario, sim::replay(scenario, config, rules));
  } catch (const OutOfTime&) {
    return std::nullopt;
  }
  Score score;
  for (const sim::MetricInfo& info : sim::kMetrics) score[info.metric] = summary.*info.field;
  if (store_) store_->save(trial, score);
  ++replayed_;
  return score;
}

}  // namespace shunt::tuning
