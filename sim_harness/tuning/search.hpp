#pragma once

#include <functional>

#include "sim_harness/tuning/change.hpp"
#include "sim_harness/tuning/goal.hpp"
#include "sim_harness/tuning/search_space.hpp"

namespace shunt::tuning {

/// One replay of the earlier part of the log.
struct Trial {
  PolicyChoice policy;
  double gap_scale = 1;  ///< What the gaps between submissions are multiplied by.
  std::vector<Change> changes;
};

/// Scores a round of trials. One that there was no time for has no score. A `required` round is
/// scored in full.
using ScoreRound =
    std::function<std::vector<std::optional<Score>>(std::span<const Trial> trials, bool required)>;

struct SearchOptions {
  std::vector<const PolicyInfo*> policies;
  Goal goal;
  /// How many settings to try, beyond each policy's starting point.
  std::size_t trials = 200;
  std::size_t finalists = 6;
};

struct Finding {
  PolicyChoice policy;
  Score ratios;  ///< Each metric divided by its value under the current settings.
};

struct SearchResult {
  /// Absent if nothing beats the current settings within the guards.
  std::optional<Finding> best;
  /// The best setting of each policy, best first.
  std::vector<Finding> ranking;
  std::size_t settings_tried = 0;
  bool out_of_time = false;
};

/// At most how many trials search() asks for.
std::size_t planned_trials(const SearchOptions& options);

/// Tries every policy, scatters settings over their ranges, and then closes in on the best in a few
/// rounds. A replay is chaotic, so the best of many is partly luck: a few finalists are replayed at
/// a slightly higher and lower load, and the best on average wins.
///
/// What a round asks for depends only on the seed and on the scores of earlier rounds.
SearchResult search(SearchSpace& space, const Config& current, const SearchOptions& options,
                    const ScoreRound& score_round);

}  // namespace shunt::tuning
