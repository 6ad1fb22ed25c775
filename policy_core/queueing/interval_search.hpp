#pragma once

#include <cstdint>
#include <vector>

#include "policy_core/queueing/queue_metrics.hpp"
#include "policy_core/queueing/size_mix.hpp"
#include "shunt/plan.hpp"

// Where to cut the sizes into one interval per partition.
namespace shunt {

/// The fraction of the work below each partition's interval, and then 1.
using WorkBounds = std::vector<double>;

/// Gives each partition work in proportion to its capacity.
WorkBounds equal_load_bounds(const Capacities& capacities);

/// Whether each partition's work under `bounds` is off by at most `fraction` of that under `due`.
bool work_is_within(const WorkBounds& bounds, const WorkBounds& due, double fraction);

WorkBounds bounds_of(std::span<const SizeBin> sizes, std::span<const Cutoff> cutoffs);
std::vector<Cutoff> cutoffs_of(std::span<const SizeBin> sizes, const WorkBounds& bounds);

enum class IntervalGoal : std::uint8_t {
  mean_slowdown,
  mean_wait,
  equal_slowdown,  ///< Its cost is the mean slowdown in the interval where that is highest.
};

struct IntervalSearch {
  const SizeMix& sizes;
  const Capacities& capacities;
  double arrival_rate;

  /// The fraction of all capacity that the jobs need.
  double load() const { return arrival_rate * sizes.all().work / capacities.total_rate(); }
  QueueMetrics metrics(PartitionIndex partition, double from, double to) const;
  std::vector<QueueMetrics> metrics(const WorkBounds& bounds) const;
  double cost(IntervalGoal goal, const WorkBounds& bounds) const;

  /// Each bound to within `resolution`. Never worse than equal load, which is the answer when no
  /// cut is stable. A mean is minimised by descent from there, so the minimum may be a local one.
  WorkBounds best(IntervalGoal goal, double resolution) const;
};

}  // namespace shunt
