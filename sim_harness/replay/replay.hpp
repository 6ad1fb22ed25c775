#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "shunt/decision.hpp"
#include "shunt/plan.hpp"
#include "sim_harness/replay/scheduler.hpp"

namespace shunt::sim {

class Simulation;

using SchedulerFactory = std::function<std::unique_ptr<Scheduler>(Simulation&)>;

/// In replay only: every job goes where the log says that it ran.
inline constexpr std::string_view kRecordedPolicy = "recorded";

struct ReplayOptions {
  bool backfill = true;          ///< EASY, or else FCFS.
  SchedulerFactory scheduler;    ///< If set, it is used in place of EASY and FCFS.
  std::size_t plan_samples = 0;  ///< How many times to record the plan along the way.
  /// Called now and then with the number of jobs started. It may throw to abandon the replay.
  std::function<void(std::size_t)> progress;
  /// Enforce and shadow take turns, if the configuration has `trial`.
  bool follow_trial = false;
};

/// What became of one job. Its last run ends Scenario::run_time() after `start`, unless preemption
/// cancelled it.
struct JobOutcome {
  double start = 0;
  std::uint32_t list = 0;    ///< A position in ReplayResult::lists.
  std::uint16_t reason = 0;  ///< A position in ReplayResult::reasons.
  std::uint8_t partition = 0;
  Outcome outcome = Outcome::routed;  ///< What the Router said when the job was submitted.
};

struct PlanSample {
  double time;
  Plan plan;
};

/// A run that preemption cut short, and whose work is lost.
struct LostRun {
  JobIndex job;
  PartitionIndex partition;
  double start;
  double end;
  bool requeued;  ///< False if the job was cancelled. Then this is the run of its JobOutcome.
};

struct ReplayResult {
  std::string policy;
  bool oracle = false;           ///< The policy saw true run times.
  std::vector<JobOutcome> jobs;  ///< Parallel to the scenario's.
  std::vector<PartitionList> lists;
  std::vector<std::string_view> reasons;
  std::vector<PlanSample> plans;
  Plan final_plan;
  std::optional<Plan> final_gpu_plan;  ///< See RouterStatus::gpu_plan.
  /// Revisions, each of which is one update in Slurm, also for an array.
  std::size_t moves = 0;
  std::size_t nudges = 0;       ///< Revisions that change only the nudge.
  std::size_t shortenings = 0;  ///< Revisions that change only the time limit.
  std::size_t overlong = 0;     ///< Jobs that started with a longer limit than they need.
  std::vector<LostRun> lost_runs;
};

/// Adds the priority weights that were inferred from the log, so that the nudge uses the same
/// weights as the scheduler.
inline Config with_inferred_weights(Config config, const Scenario& scenario) {
  if (!config.cluster.priority && scenario.inferred.weights != PriorityWeights{}) {
    config.cluster.priority = scenario.inferred.weights;
  }
  return config;
}

/// The same configuration under another policy, with default parameters unless it is the same one.
inline Config with_policy(Config config, const std::string& name) {
  if (config.policy.name != name) config.policy = {.name = name};
  return config;
}

}  // namespace shunt::sim
