#include "sim_harness/tuning/change_search.hpp"

#include <algorithm>

namespace shunt::tuning {
namespace {

constexpr std::size_t kMostChanges = 5;
/// Changes compete for the same idle nodes, so one seldom gains more on top of others than it did
/// without them. Later rounds therefore try only those that gained most when they were last tried.
constexpr std::size_t kRetriedEachRound = 4;
constexpr std::size_t kMostRounds = kMostChanges + 1;
/// A change must bring the cost below this ratio, because replays differ by about as much through
/// chance alone.
constexpr double kCostToBeat = 0.98;

struct Prospect {
  Change change;
  /// Its cost when it was last tried. With 0, a change that was never tried comes first.
  double cost = 0;
  std::optional<Score> score;
};

}  // namespace

std::size_t planned_change_trials(std::size_t candidates) {
  if (candidates == 0) return 0;
  return 1 + std::min(candidates, kMostChangesTried) +
         (std::min(candidates + 1, kMostRounds) - 1) * kRetriedEachRound;
}

std::vector<Change> choose_changes(const PolicyChoice& policy, std::vector<Change> candidates,
                                   const Goal& goal, const ScoreRound& score_round) {
  std::vector<Change> chosen;
  if (candidates.empty()) return chosen;
  candidates.resize(std::min(candidates.size(), kMostChangesTried));
  std::vector<Prospect> prospects;
  prospects.reserve(candidates.size());
  for (Change& change : candidates) prospects.push_back({std::move(change)});
  std::optional<Score> reference;
  for (std::size_t round = 0; round < kMostRounds && chosen.size() < kMostChanges; ++round) {
    const auto tried = std::span(prospects).first(
        round == 0 ? prospects.size() : std::min(prospects.size(), kRetriedEachRound));
    std::vector<Trial> trials;
    for (const Prospect& prospect : tried) {
      trials.push_back({policy, 1, chosen});
      trials.back().changes.push_back(prospect.change);
    }
    if (round == 0) trials.push_back({policy});
    const auto scores = score_round(trials, false);
    if (round == 0) reference = scores.back();
    if (!reference || !std::ranges::all_of(scores, &std::optional<Score>::has_value)) break;

    const Prospect* best = nullptr;
    for (std::size_t i = 0; i < tried.size(); ++i) {
      const Score ratios = ratios_to(*scores[i], *reference);
      tried[i].cost = goal.cost(ratios);
      tried[i].score = scores[i];
      if (!goal.broken_guard(ratios) && tried[i].cost < (best ? best->cost : kCostToBeat)) {
        best = &tried[i];
      }
    }
    if (best != nullptr) {
      reference = best->score;
      const Change& taken = chosen.emplace_back(best->change);
      prospects.erase(prospects.begin() + (best - prospects.data()));
      const auto limits_it = [&](const Change& change) {
        return change.kind == Change::Kind::guest_time && change.to == taken.to;
      };
      if (taken.guest_time > Seconds{} && std::ranges::none_of(chosen, limits_it) &&
          std::ranges::none_of(prospects, limits_it, &Prospect::change)) {
        prospects.push_back({taken.limit_on_guests()});
      }
    } else {
      prospects.erase(prospects.begin(), prospects.begin() + std::ssize(tried));
    }
    std::erase_if(prospects, [](const Prospect& prospect) { return prospect.cost >= kCostToBeat; });
    if (prospects.empty()) break;
    std::ranges::stable_sort(prospects, {}, &Prospect::cost);
  }
  return chosen;
}

}  // namespace shunt::tuning
