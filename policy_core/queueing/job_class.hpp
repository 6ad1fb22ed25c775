#pragma once

#include "policy_core/queueing/distribution.hpp"

namespace shunt {

/// Sums over some jobs, from which their moments follow. Run times are at speed 1.
struct JobClass {
  double jobs = 0;
  double cpus = 0;
  double work = 0;  ///< CPUs x run time.
  double run = 0;
  double run_squared = 0;
  double run_cubed = 0;
  double inverse_run = 0;
  double inverse_run_squared = 0;

  /// This many jobs of one shape.
  static JobClass alike(double jobs, double cpus, double run);

  JobClass& operator+=(const JobClass& other);
  JobClass operator*(double factor) const;

  double mean_run() const { return run / jobs; }
  double mean_cpus() const { return cpus / jobs; }
  double mean_work() const { return work / jobs; }
  /// The run time's coefficient of variation.
  double variation() const;
};

/// The mean of size^power, for any power, alpha included.
double moment(const BoundedPareto& sizes, double power);

/// The one-CPU jobs with low < size <= high, as fractions of all jobs.
JobClass jobs_between(const BoundedPareto& sizes, double low, double high);

/// The size that has this fraction of the work below it (Theorem 3 of the size-interval paper).
double size_at_work(const BoundedPareto& sizes, double fraction);

/// Finds the smallest size that gives this mean.
BoundedPareto bounded_pareto_with_mean(double mean, double largest, double alpha);

}  // namespace shunt
