#pragma once

#include <span>

#include "policy_core/learning/workload.hpp"
#include "shunt/plan.hpp"

namespace shunt {

/// The fraction of the jobs of this size that belong below the cutoff.
inline double share_below(const Cutoff& cutoff, Seconds size) {
  if (size >= cutoff.band_low && size <= cutoff.band_high) return cutoff.share_below;
  return size <= cutoff.size ? 1 : 0;
}

/// The cutoff that has this fraction of the work below it. `sizes` must hold some work.
Cutoff cutoff_at_work(std::span<const SizeBin> sizes, double fraction);

/// The fraction of the work that lies below the cutoff.
double work_below(std::span<const SizeBin> sizes, const Cutoff& cutoff);

}  // namespace shunt
