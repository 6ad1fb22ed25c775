#include "policy_core/queueing/interval_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "policy_core/queueing/roots.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {
namespace {

/// An interval's part of the overall mean.
double contribution(IntervalGoal goal, const QueueMetrics& interval) {
  return interval.share *
         (goal == IntervalGoal::mean_wait ? interval.wait : interval.slowdown).mean;
}

/// The best way to move any of the inner bounds by one step, up or down. An interval's cost depends
/// on its two ends alone, so dynamic programming tries every combination in linear time.
std::pair<WorkBounds, double> best_neighbour(const IntervalSearch& search, IntervalGoal goal,
                                             WorkBounds bounds, double step) {
  constexpr std::array<double, 3> kMoves{0, -1, 1};
  const std::size_t count = bounds.size() - 1;
  const auto moved = [&](std::size_t bound, std::size_t move) {
    return std::clamp(bounds[bound] + kMoves[move] * step, 0.0, 1.0);
  };
  std::array<double, kMoves.size()> cost{0, kInfinite, kInfinite};
  std::vector<std::array<std::size_t, kMoves.size()>> move_before(count);
  for (PartitionIndex p = 0; p < count; ++p) {
    std::array<double, kMoves.size()> next{kInfinite, kInfinite, kInfinite};
    for (std::size_t upper = 0; upper < (p + 1 < count ? kMoves.size() : 1); ++upper) {
      for (std::size_t lower = 0; lower < kMoves.size(); ++lower) {
        const double from = moved(p, lower);
        const double to = moved(p + 1, upper);
        if (cost[lower] >= next[upper] || to < from) continue;
        const double total = cost[lower] + contribution(goal, search.metrics(p, from, to));
        if (!(total < next[upper])) continue;
        next[upper] = total;
        move_before[p][upper] = lower;
      }
    }
    cost = next;
  }
  for (std::size_t bound = count - 1, move = 0; bound > 0; --bound) {
    move = move_before[bound][move];
    bounds[bound] = moved(bound, move);
  }
  return {std::move(bounds), cost[0]};
}

WorkBounds descend(const IntervalSearch& search, IntervalGoal goal, WorkBounds bounds,
                   double resolution) {
  constexpr int kMostRounds = 2000;
  double cost = search.cost(goal, bounds);
  double step = 0.5 / static_cast<double>(search.capacities.size());
  for (int round = 0; round < kMostRounds && step >= resolution; ++round) {
    auto [neighbour, its_cost] = best_neighbour(search, goal, bounds, step);
    if (its_cost < cost * (1 - resolution)) {
      bounds = std::move(neighbour);
      cost = its_cost;
    } else {
      step /= 2;
    }
  }
  return bounds;
}

/// Fills each partition in turn up to a level of slowdown, and seeks the level that leaves the last
/// one at the same.
WorkBounds equalise_slowdown(const IntervalSearch& search, WorkBounds bounds, double resolution) {
  const std::vector<double> shares = search.capacities.shares();
  PartitionIndex last = shares.size() - 1;
  while (shares[last] == 0) --last;
  const auto excess = [&](PartitionIndex p, double to, double log_level) {
    constexpr double kFar = 50;
    const double slowdown = search.metrics(p, bounds[p], to).slowdown.mean;
    return std::clamp(std::log(slowdown) - log_level, -kFar, kFar);
  };
  const auto fill = [&](double log_level) {
    for (PartitionIndex p = 0; p < last; ++p) {
      const double full = std::min(1.0, bounds[p] + shares[p] / search.load());
      bounds[p + 1] = find_root([&](double to) { return excess(p, to, log_level); }, bounds[p],
                                full, resolution * resolution);
    }
    return -excess(last, 1, log_level);
  };
  const double worst = std::log(search.cost(IntervalGoal::equal_slowdown, bounds));
  constexpr double kLevelsBelow = 100;
  fill(find_root(fill, worst - kLevelsBelow, worst + 1, resolution));
  return bounds;
}

}  // namespace

WorkBounds equal_load_bounds(const Capacities& capacities) {
  WorkBounds bounds{0};
  for (PartitionIndex p = 0; p < capacities.size(); ++p) {
    bounds.push_back(bounds.back() + capacities[p].rate());
  }
  const double total = bounds.back();
  for (double& bound : bounds) bound /= total;
  return bounds;
}

bool work_is_within(const WorkBounds& bounds, const WorkBounds& due, double fraction) {
  for (std::size_t end = 1; end < due.size(); ++end) {
    const double work = due[end] - due[end - 1];
    if (std::abs(bounds[end] - bounds[end - 1] - work) > fraction * work) return false;
  }
  return true;
}

WorkBounds bounds_of(std::span<const SizeBin> sizes, std::span<const Cutoff> cutoffs) {
  WorkBounds bounds{0};
  for (const Cutoff& cutoff : cutoffs) {
    bounds.push_back(std::max(bounds.back(), work_below(sizes, cutoff)));
  }
  bounds.push_back(1);
  return bounds;
}

std::vector<Cutoff> cutoffs_of(std::span<const SizeBin> sizes, const WorkBounds& bounds) {
  std::vector<Cutoff> cutoffs;
  for (std::size_t i = 1; i + 1 < bounds.size(); ++i) {
    cutoffs.push_back(cutoff_at_work(sizes, bounds[i]));
  }
  return cutoffs;
}

QueueMetrics IntervalSearch::metrics(PartitionIndex partition, double from, double to) const {
  return queue_metrics(sizes.between(from, to), capacities[partition], arrival_rate);
}

std::vector<QueueMetrics> IntervalSearch::metrics(const WorkBounds& bounds) const {
  std::vector<QueueMetrics> intervals;
  for (PartitionIndex p = 0; p < capacities.size(); ++p) {
    intervals.push_back(metrics(p, bounds[p], bounds[p + 1]));
  }
  return intervals;
}

double IntervalSearch::cost(IntervalGoal goal, const WorkBounds& bounds) const {
  double total = 0;
  for (const QueueMetrics& interval : metrics(bounds)) {
    total = goal == IntervalGoal::equal_slowdown ? std::max(total, interval.slowdown.mean)
                                                 : total + contribution(goal, interval);
  }
  return total;
}

WorkBounds IntervalSearch::best(IntervalGoal goal, double resolution) const {
  WorkBounds equal = equal_load_bounds(capacities);
  const double equal_cost = cost(goal, equal);
  if (!(equal_cost > 0 && equal_cost < kInfinite)) return equal;
  WorkBounds found = goal == IntervalGoal::equal_slowdown
                         ? equalise_slowdown(*this, equal, resolution)
                         : descend(*this, goal, equal, resolution);
  if (cost(goal, found) < equal_cost) return found;
  return equal;
}

}  // namespace shunt
