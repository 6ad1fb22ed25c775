#pragma once

#include <vector>

namespace shunt {

/// Jobs of nearly one size. Amounts are decayed sums; times are seconds at speed 1.
struct SizeBin {
  double smallest = 0;  ///< Equal to `largest` for a pile on one value.
  double largest = 0;
  double jobs = 0;
  double cpus = 0;           ///< Summed over the jobs.
  double work = 0;           ///< CPUs x expected run time, corrected by how such jobs turned out.
  double finished_work = 0;  ///< What those that have finished really took.
};

/// From submission to end, of the jobs that ran in one partition. Both are decayed sums.
struct Responses {
  double jobs = 0;
  double seconds = 0;
};

/// What has been learned about the jobs of one Resource. For GPU jobs, read GPUs for CPUs.
struct Workload {
  std::vector<SizeBin> sizes;  ///< Ascending, without empty bins.
  double arrival_rate = 0;     ///< Jobs per second.
  double mean_cpus = 0;
  double mean_work = 0;              ///< CPU-seconds per job.
  double run_variation = 0;          ///< Coefficient of variation of the run time.
  bool knows_runs = false;           ///< Enough jobs have finished, too.
  std::vector<Responses> responses;  ///< By partition, up to the last that has run a job.
};

}  // namespace shunt
