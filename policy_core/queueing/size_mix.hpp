#pragma once

#include <span>
#include <utility>
#include <vector>

#include "policy_core/learning/workload.hpp"
#include "policy_core/queueing/job_class.hpp"

namespace shunt {

/// Jobs in order of size, to be cut anywhere. A place in the order is given as the fraction of the
/// work below it, so that a pile of jobs of one size can be cut too.
class SizeMix {
 public:
  struct Bin {
    double smallest;
    double largest;
    JobClass jobs;
  };

  /// The bins ascend and hold some work.
  explicit SizeMix(std::span<const Bin> bins);

  /// In bins so narrow that results are good to about six digits.
  static SizeMix of(const Distribution& sizes);
  /// As if the jobs of each bin all ran equally long.
  static SizeMix of(std::span<const SizeBin> learned);

  /// As fractions of all jobs.
  JobClass between(double from, double to) const;
  const JobClass& all() const { return all_; }
  std::span<const SizeBin> bins() const { return bins_; }
  /// False if sizes reach down to zero, where wait / run has no mean. The sums of inverse run times
  /// then treat the very shortest jobs as a little longer, so that they can still be optimised.
  bool has_mean_slowdown() const { return has_mean_slowdown_; }

 private:
  /// A bin, and the part of it that lies below.
  std::pair<std::size_t, double> locate(double fraction) const;

  std::vector<SizeBin> bins_;
  std::vector<double> work_up_to_;
  /// A segment tree with the bins as its second half. Differences of running sums would lose a
  /// heavy tail to rounding.
  std::vector<JobClass> tree_;
  JobClass all_;
  bool has_mean_slowdown_ = true;
};

}  // namespace shunt
