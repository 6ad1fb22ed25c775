#pragma once

#include <vector>

namespace shunt {

/// Jobs of nearly one size. Amounts are decayed sums; times are seconds at speed 1.
struct SizeBin {
  double smallest = 0;  ///< Equal to `largest` for a pile on one value.
  double largest = 0;
  double jobs = 0;
  double cpus = 0;  ///< Summed over the jobs.
  double work = 0;  ///< CPUs x limit, scaled by how much of their limits such jobs have used.
};

/// What has been learned about the jobs.
struct Workload {
  std::vector<SizeBin> sizes;  ///< Ascending, without empty bins.
  double arrival_rate = 0;     ///< Jobs per second.
  double mean_cpus = 0;
  double mean_work = 0;      ///< CPU-seconds per job.
  double run_variation = 0;  ///< Coefficient of variation of the run time.
};

}  // namespace shunt
