#pragma once

#include <functional>

#include "sim_harness/advice/prediction.hpp"
#include "sim_harness/waiting/causes.hpp"

namespace shunt::advice {

struct Recommendation {
  tuning::Change change;
  std::optional<waiting::IdlePair> opportunity;  ///< What the log shows, for an overflow.
  std::optional<Prediction> prediction;
  std::string why_no_prediction;  ///< Completes "because ...".
  /// The same overflow with its limit on guests, if the receiving partition's jobs pay without one.
  std::optional<Prediction> with_short_guests;
};

/// A change that gained on the earlier part of the log, but did not hold on the later.
struct Rejection {
  tuning::Change change;
  tuning::HoldoutResult verdict;
  sim::Interval later_mean_wait;
  sim::Interval mean_wait;
};

/// How near a replay of today's site comes to its real waits.
struct ReplayCheck {
  std::size_t earlier_jobs = 0;
  std::size_t later_jobs = 0;
  sim::WaitCheck overall;
  std::vector<std::pair<std::string, sim::WaitCheck>> partitions;
  std::size_t things_inferred = 0;
  std::vector<std::string> inferred;
  std::vector<std::string> to_supply;  ///< What would make a replay that is far off more exact.
};

struct Advice {
  std::string source;
  waiting::Waiting waiting;
  std::optional<ReplayCheck> replay;  ///< Nothing if no job waited, or none can be replayed.
  /// Best first, and those without a prediction last.
  std::vector<Recommendation> recommendations;
  std::optional<Prediction> together;  ///< All predicted changes together, compared with today.
  std::vector<Rejection> rejections;
  std::size_t changes_tried = 0;
  bool out_of_time = false;
  /// The partitions that a file must open to overflows only, if it is to do what was replayed.
  std::vector<std::string> overflow_only;
  std::vector<std::string> notes;
  std::size_t trials_replayed = 0;
  std::size_t trials_reused = 0;
};

struct AdviceOptions {
  double since = -HUGE_VAL;  ///< Earlier waiting does not count. On the log's clock.
  /// Whether a file can add any of Cluster::other_partitions by its name alone.
  bool has_inventory = false;
  tuning::RunnerOptions runner;
  bool search_only = false;  ///< For a shard, which only fills the store of trials.
  std::function<sim::Scenario(sim::Trace, const Config&)> make_scenario;
};

/// About how many trials advise() asks for.
std::size_t planned_trials();

/// `trace` should have been read with ReadOptions::keep_unfinished. Throws InputError.
Advice advise(sim::Trace trace, Config config, const AdviceOptions& options);

}  // namespace shunt::advice
