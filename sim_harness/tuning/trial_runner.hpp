#pragma once

#include <atomic>
#include <chrono>

#include "sim_harness/tuning/trial_store.hpp"

namespace shunt::tuning {

/// One of several processes that run the same search and share a TrialStore.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

/// The order in which a shard takes a round's trials: its own, and then those of the others from
/// the far end. So no shard waits for one that is slow, has died or is still in the queue.
std::vector<std::size_t> shard_order(Shard shard, std::size_t trials);

struct RunnerOptions {
  std::string scheduler = "easy";  ///< Its name on the command line.
  std::size_t threads = 0;         ///< 0 means one per core.
  std::optional<std::chrono::steady_clock::time_point> deadline;
  std::string store_folder;  ///< Empty if scores are not kept.
  std::string config_text;   ///< Tells this search's stored scores from those of others.
  Shard shard;
  /// Called from any thread with the number of trials scored so far.
  std::function<void(std::size_t)> progress;
};

/// Scores trials by replay, on several threads.
class TrialRunner {
 public:
  /// All three arguments must outlive this object.
  TrialRunner(const sim::Scenario& scenario, const Config& config, const RunnerOptions& options);

  /// Scores a round of trials, as ScoreRound describes.
  std::vector<std::optional<Score>> score(std::span<const Trial> trials, bool required);

  std::size_t replayed() const { return replayed_; }
  /// How many scores came from the store.
  std::size_t reused() const { return reused_; }

 private:
  std::optional<Score> score_one(const Trial& trial, const sim::Scenario& scenario, bool required);

  const sim::Scenario& scenario_;
  const Config& config_;
  const RunnerOptions& options_;
  std::optional<TrialStore> store_;
  std::atomic<std::size_t> replayed_ = 0;
  std::atomic<std::size_t> reused_ = 0;
};

}  // namespace shunt::tuning
