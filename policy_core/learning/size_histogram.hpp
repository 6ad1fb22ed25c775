#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "policy_core/learning/workload.hpp"

namespace shunt {

/// Weighted jobs by size, in 16 bins per doubling from a millisecond to 2^42 seconds.
class SizeHistogram {
 public:
  struct Bin {
    double smallest = 0;
    double largest = 0;
    double jobs = 0;
    double cpus = 0;
    double expected = 0;           ///< CPUs x expected run time of the submitted jobs.
    double finished_expected = 0;  ///< CPUs x expected run time of the finished jobs.
    double finished_used = 0;      ///< The CPU time that the finished jobs took.
  };

  void add_submitted(double size, double cpus, double expected_run, double weight);
  void add_finished(double size, double cpus, double expected_run, double run, double weight);
  void merge(const Bin& bin);
  /// Multiplies every weight, and forgets bins that are left with next to none.
  void scale(double factor);

  /// The bins with jobs, their weights multiplied by `factor`.
  std::vector<SizeBin> sizes(double factor) const;
  std::span<const Bin> bins() const { return bins_; }

 private:
  std::vector<Bin> bins_;  ///< Grows up to the largest size seen.
};

}  // namespace shunt
