#pragma once

#include "sim_harness/replay/metrics/policy_effect.hpp"
#include "sim_harness/tuning/trial_runner.hpp"

namespace shunt::tuning {

/// How a candidate did on the later part of the log, which the search did not see.
enum class HoldoutResult : std::uint8_t {
  improved,
  nothing_better,  ///< No setting won on the earlier part of the log.
  within_noise,
  worse,
  guard_broken,
  far_from_real,  ///< The replay of the site as it runs misses its waits more than twofold.
};

/// The word that stands for the result in JSON.
std::string_view name_of(HoldoutResult verdict);

/// How one setting did on the later part.
struct Contender {
  PolicyChoice policy;
  sim::Estimates estimates;
  sim::PolicyEffect effect;
  // The members below are over the whole log.
  sim::PolicyEffect whole;
  /// The waits of the jobs whose home each partition of the scenario is. Nothing if it has none.
  std::vector<std::optional<sim::BlockEstimate>> waits_at_home;
  sim::RealityCheck reality;
};

/// Replays the whole log, so that the queue and the learner are warm, and counts the later jobs.
class LaterPart {
 public:
  /// The scenario and the options must outlive this object. `first` is the first of the later jobs.
  LaterPart(const sim::Scenario& scenario, sim::JobIndex first, const RunnerOptions& options)
      : scenario_(scenario), first_(first), options_(options) {}

  /// One for each configuration, replayed side by side.
  std::vector<Contender> measure(std::span<const Config> configs) const;

 private:
  Contender measure_one(const Config& config) const;

  const sim::Scenario& scenario_;
  sim::JobIndex first_;
  const RunnerOptions& options_;
};

/// A partition that the change involves, and whose real waits the replay of today's site misses
/// more than twofold; nothing if there is none.
std::optional<PartitionIndex> far_partition(const Contender& today, const sim::Scenario& scenario,
                                            const Change& change);

struct Judgement {
  HoldoutResult verdict = HoldoutResult::nothing_better;
  std::optional<Guard> broken_guard;
};

/// A candidate has improved only if its whole interval is a gain, and it keeps the guards.
Judgement judge(const Contender& candidate, const Contender& current, const Goal& goal);

/// A change, judged on top of those before it that held.
struct Step {
  Change change;
  HoldoutResult verdict = HoldoutResult::nothing_better;
  Contender before;
  Contender after;

  bool holds() const { return verdict == HoldoutResult::improved; }
  sim::Interval ratio(sim::Metric metric) const {
    return after.estimates[metric].ratio_to(before.estimates[metric]);
  }
};

/// A gain in the mean wait must also be beyond noise over the whole log, for which it is quoted.
Step step_between(Change change, const Contender& before, const Contender& after, const Goal& goal);

/// One step for each change, except for a limit on guests whose overflow did not hold. The first is
/// judged against `start`.
std::vector<Step> judge_steps(const LaterPart& later, const Config& config, Contender start,
                              std::vector<Change> changes, const Goal& goal);

/// The changes of the steps that hold.
std::vector<Change> changes_that_hold(std::span<const Step> steps);

}  // namespace shunt::tuning
