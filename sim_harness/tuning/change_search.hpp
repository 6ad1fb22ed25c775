#pragma once

#include "sim_harness/tuning/search.hpp"

namespace shunt::tuning {

/// The first round tries at most this many candidates.
inline constexpr std::size_t kMostChangesTried = 10;

/// At most how many trials choose_changes() asks for.
std::size_t planned_change_trials(std::size_t candidates);

/// Tries each candidate on top of `policy`, takes the best, and goes on from there while another
/// gains enough within the guards. A limit on guests follows the overflow that it belongs to.
/// Returns the changes in the order in which they were taken.
///
/// As in search(), what a round asks for depends only on the scores of earlier rounds.
std::vector<Change> choose_changes(const PolicyChoice& policy, std::vector<Change> candidates,
                                   const Goal& goal, const ScoreRound& score_round);

}  // namespace shunt::tuning
