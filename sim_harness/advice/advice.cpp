#include "sim_harness/advice/advice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"
#include "shunt/router.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/caveats.hpp"
#include "sim_harness/replay/verdict/missing_facts.hpp"
#include "sim_harness/tuning/candidates.hpp"
#include "sim_harness/tuning/change_search.hpp"
#include "sim_harness/tuning/tuner.hpp"

namespace shunt::advice {
namespace {

using sim::Metric;
using tuning::Change;
using tuning::Contender;

/// An overflow whose gain cannot be predicted is still recommended if the log speaks for it. These
/// are the least shares of all waiting during which any other partition, and the overflow's own
/// target, must have had room.
constexpr double kLeastRoomElsewhere = 0.05;
constexpr double kLeastRoomInOnePair = 0.02;

/// A limit on guests is suggested if the receiving partition's jobs wait this many times as long
/// without one.
constexpr double kHostsPay = 1.1;

const tuning::Goal& mean_wait_goal() {
  static const tuning::Goal goal{Metric::mean_wait, {{Metric::p99_wait, 0.15}}};
  return goal;
}

/// A short search, so that advice comes quickly. `shunt tune` makes the long one.
tuning::SearchOptions policy_search(const Config& config) {
  tuning::SearchOptions options{.goal = mean_wait_goal(), .trials = 5, .finalists = 1};
  if (!config.plugin.observe) return options;
  options.policies = {find_policy("adaptive"), find_policy("fixed-cutoffs")};
  return options;
}

/// Whether the administrator has decided anything yet, as opposed to describing the cluster.
bool has_choices(const Config& config) {
  const std::vector<Partition>& partitions = config.cluster.partitions;
  return config.nudge.enabled || config.policy.name != PolicyChoice{}.name ||
         !config.policy.parameters.empty() ||
         std::ranges::none_of(partitions, &Partition::is_default) ||
         !std::ranges::all_of(partitions, &std::vector<std::string>::empty, &Partition::overflow);
}

bool can_nudge(const Config& config) {
  const std::optional<PriorityWeights>& weights = config.cluster.priority;
  return !config.nudge.enabled && config.plugin.observe && weights && weights->multifactor &&
         weights->age > 0 && !weights->site_factor_plugin;
}

void add_replay_notes(const sim::Scenario& scenario, const Config& config,
                      std::string_view scheduler, std::vector<std::string>& notes) {
  for (const auto& some : {scenario.trace.notes, sim::caveats(scenario, config, scheduler)}) {
    for (const std::string& note : some) notes.push_back("About the replay: " + note + '.');
  }
  std::vector<std::string> skipped;
  for (const auto& [key, rows] : scenario.trace.skipped) {
    std::string reason = key;
    std::ranges::replace(reason, '_', ' ');
    skipped.push_back(fmt::format("{} ({})", rows.count, reason));
  }
  if (skipped.empty()) return;
  notes.push_back(fmt::format("Rows that were not replayed: {}. `shunt replay` shows examples.",
                              sim::list_in_words(skipped)));
}

/// Chooses changes on the earlier part of a log, and judges them on the later.
class Adviser {
 public:
  Adviser(Advice& advice, sim::Scenario scenario, Config config,
          std::vector<tuning::Candidate> candidates, const AdviceOptions& options)
      : advice_(advice),
        scenario_(std::move(scenario)),
        config_(std::move(config)),
        candidates_(std::move(candidates)),
        options_(options),
        for_unnamed_(tuning::places_for_unnamed_jobs(scenario_, config_)),
        earlier_(tuning::earlier_part(scenario_, tuning::TuneOptions().holdout)),
        later_(scenario_, static_cast<sim::JobIndex>(earlier_.trace.jobs.size()), options.runner) {}

  void run() {
    check_replay();
    std::vector<Change> changes = changes_to_try();
    if (why_no_prediction_at_all().empty()) {
      changes = search(std::move(changes));
      if (!options_.search_only) judge(std::move(changes));
    }
    std::ranges::stable_sort(unpredicted_, std::greater{},
                             [](const Recommendation& each) { return each.opportunity->seconds; });
    std::ranges::copy(unpredicted_, std::back_inserter(advice_.recommendations));
  }

 private:
  void check_replay() {
    const bool in_force = config_.plugin.mode == Mode::enforce && !config_.plugin.trial &&
                          scenario_.trace.job_notes.size() > 1;
    const std::string policy(sim::choose_baseline(scenario_, config_).policy);
    std::vector<Config> configs{in_force ? config_ : sim::with_policy(config_, policy)};
    keeps_file_ = in_force || has_choices(config_);
    if (keeps_file_ && !in_force) configs.push_back(config_);
    const std::vector<Contender> measured = later_.measure(configs);
    today_ = measured.front();
    start_ = measured.back();

    const sim::Inferred& inferred = scenario_.inferred;
    ReplayCheck& check = advice_.replay.emplace(
        ReplayCheck{.earlier_jobs = earlier_.trace.jobs.size(),
                    .later_jobs = scenario_.trace.jobs.size() - earlier_.trace.jobs.size(),
                    .overall = today_.reality.overall,
                    .things_inferred = inferred.outages.size() + inferred.ceilings.size(),
                    .inferred = inferred.sentences});
    for (PartitionIndex p = 0; p < today_.reality.partitions.size(); ++p) {
      if (today_.reality.partitions[p].jobs == 0) continue;
      check.partitions.emplace_back(scenario_.machine.partitions[p].name,
                                    today_.reality.partitions[p]);
    }
    if (check.overall.far_apart()) {
      check.to_supply =
          sim::missing_facts(scenario_, config_, options_.runner.scheduler, check.overall);
    }
  }

  static std::string describe_miss(std::string_view jobs, const sim::WaitCheck& waits) {
    return fmt::format(
        "the replay does not match the log: {} really waited {} on average, but {} in the replay",
        jobs, sim::duration_in_words(waits.logged.mean),
        sim::duration_in_words(waits.simulated.mean));
  }

  std::string why_no_prediction_at_all() const {
    const ReplayCheck& check = *advice_.replay;
    if (check.overall.far_apart()) return describe_miss("jobs", check.overall);
    return check.later_jobs < sim::BlockEstimate::kFewestValues
               ? "the log has too few jobs to tell a gain from noise"
               : "";
  }

  std::string why_no_prediction(const tuning::Candidate& candidate) const {
    if (candidate.pair.hidden_gpus) return "the log does not show how many GPUs jobs used";
    if (std::string why = why_no_prediction_at_all(); !why.empty()) return why;
    const auto far = tuning::far_partition(today_, scenario_, candidate.change);
    if (!far) return {};
    return describe_miss(scenario_.machine.partitions[*far].name + " jobs",
                         today_.reality.partitions[*far]);
  }

  /// The changes to replay. Those that the replay cannot judge go to set_aside() instead.
  std::vector<Change> changes_to_try() {
    std::vector<Change> changes;
    if (!keeps_file_ && for_unnamed_.size() > 1) {
      const Change routing = close_to_unnamed_jobs();
      changes.push_back(routing);
      if (const std::string why = why_no_prediction_at_all(); !why.empty()) {
        const auto speaks_for_it = [&](const waiting::IdlePair& pair) {
          return pair.from == default_name() && std::ranges::count(closed_, pair.to) > 0;
        };
        const auto pair = std::ranges::find_if(advice_.waiting.pairs, speaks_for_it);
        if (pair != advice_.waiting.pairs.end()) set_aside(routing, *pair, why);
      }
    }
    if (can_nudge(config_)) {
      changes.push_back({.kind = Change::Kind::nudge,
                         .confirm = {"small jobs may go ahead of jobs with a better fair share"}});
    }
    const auto jobs = static_cast<sim::JobIndex>(scenario_.trace.jobs.size());
    for (tuning::Candidate& candidate : candidates_) {
      if (!candidate.pair.hidden_gpus && !has_guests(candidate.change, scenario_, config_, jobs)) {
        continue;
      }
      if (const std::string why = why_no_prediction(candidate); why.empty()) {
        changes.push_back(candidate.change);
      } else {
        set_aside(candidate.change, candidate.pair, why);
      }
    }
    return changes;
  }

  /// Lets jobs that name no partition use only the default one, and returns the change that undoes
  /// this. The search can then judge their routing like any other change.
  Change close_to_unnamed_jobs() {
    for (const PartitionIndex position : for_unnamed_) {
      Partition& partition = config_.cluster.partitions[position];
      if (partition.is_default) continue;
      partition.overflow_only = true;
      closed_.push_back(partition.name);
    }
    return {.kind = Change::Kind::routing,
            .opens = closed_,
            .confirm = {fmt::format("the jobs that run in {0} name no partition; if their scripts "
                                    "have `#SBATCH -p {0}`, also give {0} an `overflow`",
                                    default_name()),
                        "the other partitions are no slower; give each slower one a `speed`"}};
  }

  /// Call it only if has_choices() is false, since only then must the file list a default
  /// partition.
  const std::string& default_name() const {
    return std::ranges::find_if(config_.cluster.partitions, &Partition::is_default)->name;
  }

  void set_aside(Change change, const waiting::IdlePair& pair, const std::string& why) {
    const waiting::Waiting& waiting = advice_.waiting;
    if (waiting.all.split.share(waiting::Cause::room_elsewhere) >= kLeastRoomElsewhere &&
        waiting.share(pair.seconds) >= kLeastRoomInOnePair) {
      change.confirm.emplace_back(
          "you want to try this change, although its gain could not be predicted");
      unpredicted_.push_back({std::move(change), pair, std::nullopt, why});
    } else if (why_no_prediction_at_all().empty() && !pair.hidden_gpus) {
      const std::string note = fmt::format("Some overflows could not be judged, because {}.", why);
      if (std::ranges::count(advice_.notes, note) == 0) advice_.notes.push_back(note);
    }
  }

  std::vector<Change> search(std::vector<Change> changes) {
    advice_.changes_tried = std::min(changes.size(), tuning::kMostChangesTried);
    tuning::TrialRunner runner(earlier_, config_, options_.runner);
    std::vector<Change> chosen;
    const auto on_top_of_chosen = [&](std::span<const tuning::Trial> asked, bool required) {
      std::vector trials(asked.begin(), asked.end());
      for (tuning::Trial& trial : trials) {
        trial.changes.insert(trial.changes.begin(), chosen.begin(), chosen.end());
      }
      auto scores = runner.score(trials, required);
      advice_.out_of_time |= !std::ranges::all_of(scores, &std::optional<tuning::Score>::has_value);
      return scores;
    };
    chosen = choose_changes(config_.policy, std::move(changes), mean_wait_goal(), on_top_of_chosen);
    const bool routes =
        keeps_file_ || std::ranges::count(chosen, Change::Kind::routing, &Change::kind) > 0;
    if (routes && for_unnamed_.size() > 1 && !advice_.out_of_time) {
      const Config changed = tuning::with_changes(config_, chosen);
      tuning::SearchSpace space(earlier_, changed);
      const auto best =
          tuning::search(space, changed, policy_search(changed), on_top_of_chosen).best;
      if (best) chosen.push_back({.kind = Change::Kind::policy, .policy = best->policy});
      ++advice_.changes_tried;
    }
    advice_.trials_replayed = runner.replayed();
    advice_.trials_reused = runner.reused();
    return chosen;
  }

  void judge(std::vector<Change> changes) {
    std::vector<tuning::Step> steps;
    if (keeps_file_ && start_.effect.policy != today_.effect.policy) {
      steps.push_back(
          step_between({.kind = Change::Kind::routing}, today_, start_, mean_wait_goal()));
    }
    std::ranges::copy(judge_steps(later_, config_, start_, std::move(changes), mean_wait_goal()),
                      std::back_inserter(steps));
    std::vector<Change> held;
    std::vector<Config> gentler;
    std::vector<std::pair<std::size_t, const tuning::Step*>> gentler_for;
    for (const tuning::Step& step : steps) {
      if (!step.holds()) {
        advice_.rejections.push_back({step.change, step.verdict, step.ratio(Metric::mean_wait),
                                      step.after.whole.wait.ratio_to(step.before.whole.wait)});
        continue;
      }
      held.push_back(step.change);
      const Recommendation& added = advice_.recommendations.emplace_back(
          Recommendation{step.change, opportunity_of(step.change),
                         predict(scenario_, today_, step.before, step.after)});
      advice_.together = predict(scenario_, today_, today_, step.after);
      if (step.change.kind == Change::Kind::routing) closed_.clear();
      const PartitionWaits* hosts = added.prediction->find(step.change.to);
      if (step.change.kind == Change::Kind::overflow && step.change.guest_time > Seconds{} &&
          hosts != nullptr && hosts->ratio.value > kHostsPay &&
          !limits_guests(steps, step.change)) {
        const Change limit = step.change.limit_on_guests();
        gentler.push_back(tuning::with_changes(tuning::with_changes(config_, held), {&limit, 1}));
        gentler_for.emplace_back(advice_.recommendations.size() - 1, &step);
      }
    }
    const std::vector<Contender> measured = later_.measure(gentler);
    for (std::size_t i = 0; i < measured.size(); ++i) {
      const auto& [position, step] = gentler_for[i];
      Recommendation& recommendation = advice_.recommendations[position];
      const Prediction limited = predict(scenario_, today_, step->before, measured[i]);
      const std::string& hosts = step->change.to;
      if (limited.later_mean_wait.surely_lower() &&
          kHostsPay * limited.find(hosts)->after < recommendation.prediction->find(hosts)->after) {
        recommendation.with_short_guests = limited;
      }
    }
    if (!held.empty() || !unpredicted_.empty()) advice_.overflow_only = closed_;
  }

  static bool limits_guests(std::span<const tuning::Step> steps, const Change& overflow) {
    return std::ranges::any_of(steps, [&](const tuning::Step& step) {
      return step.holds() && step.change.kind == Change::Kind::guest_time &&
             step.change.to == overflow.to;
    });
  }

  std::optional<waiting::IdlePair> opportunity_of(const Change& change) const {
    for (const auto& [candidate, pair] : candidates_) {
      if (candidate.from == change.from && candidate.to == change.to) return pair;
    }
    return std::nullopt;
  }

  Advice& advice_;
  sim::Scenario scenario_;
  Config config_;
  std::vector<tuning::Candidate> candidates_;
  const AdviceOptions& options_;
  PartitionSet for_unnamed_;
  sim::Scenario earlier_;
  tuning::LaterPart later_;
  Contender today_;
  Contender start_;          ///< What the first change is judged against.
  bool keeps_file_ = false;  ///< Every change comes on top of the file's own choices.
  /// The partitions that are closed to jobs that name none, until routing those jobs is chosen.
  std::vector<std::string> closed_;
  std::vector<Recommendation> unpredicted_;
};

}  // namespace

std::size_t planned_trials() {
  return tuning::planned_change_trials(tuning::kMostChangesTried) +
         tuning::planned_trials(policy_search({}));
}

Advice advise(sim::Trace trace, Config config, const AdviceOptions& options) {
  if (config.size == SizeMeasure::actual) {
    throw InputError(config.file, 0,
                     "'size: actual' allows no advice: the plugin does not know true run times");
  }
  Advice advice{trace.name, waiting::explain_waiting(trace, config, options.since)};
  advice.notes = advice.waiting.notes;
  if (advice.waiting.all.split.total() == 0) return advice;

  auto candidates = tuning::shortlist_overflows(advice.waiting, config, options.has_inventory);
  Config wider = config;
  std::vector<std::string> added = list_partitions_of(candidates, wider);
  // A policy that has a cutoff for each partition cannot take more partitions.
  if (Router::create(wider)) {
    config = std::move(wider);
  } else {
    candidates = tuning::shortlist_overflows(advice.waiting, config, false);
    added.clear();
  }
  // The causes of waiting do not depend on the replay, so they are reported even if it fails.
  try {
    sim::Scenario scenario = options.make_scenario(std::move(trace), config);
    if (scenario.trace.jobs.size() < 2) return advice;
    Advice whole = advice;
    add_replay_notes(scenario, config, options.runner.scheduler, whole.notes);
    Adviser(whole, std::move(scenario), std::move(config), std::move(candidates), options).run();
    advice = std::move(whole);
  } catch (const InputError& error) {
    const std::string& store = options.runner.store_folder;
    if (!store.empty() && error.error().file.starts_with(store)) throw;
    advice.notes.push_back(fmt::format("No change could be tried: {}.", error.what()));
  } catch (const std::logic_error& error) {
    advice.notes.push_back(
        fmt::format("The replay failed, which is a fault in Shunt: {}.", error.what()));
  }

  for (const std::string& name : added) {
    const auto needs_it = [&](const Recommendation& each) {
      const Change& change = each.change;
      return change.kind == Change::Kind::policy || change.from == name || change.to == name;
    };
    if (std::ranges::any_of(advice.recommendations, needs_it)) advice.overflow_only.push_back(name);
  }
  return advice;
}

}  // namespace shunt::advice
