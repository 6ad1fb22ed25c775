#pragma once

#include <span>

#include "policy_core/queueing/job_class.hpp"
#include "policy_core/queueing/station.hpp"

// Theorem 5 of the size-interval paper, for any sizes and for partitions of many CPUs.
namespace shunt {

/// The first two moments of a quantity, over jobs.
struct TwoMoments {
  double mean = 0;
  double mean_square = 0;

  double variance() const { return mean_square - mean * mean; }
  double deviation() const;
};

/// What the jobs of one partition, or of all, go through. Infinite if a queue is unstable.
struct QueueMetrics {
  double share = 0;        ///< Of all jobs.
  double utilisation = 0;  ///< For several partitions, the highest.
  double mean_response = 0;
  TwoMoments wait;
  TwoMoments queue_length;  ///< The waiting jobs that an arrival finds.
  TwoMoments slowdown;      ///< Wait / run time at speed 1.
};

/// `jobs` are those sent to the partition, as fractions of all, which arrive at `arrival_rate`.
QueueMetrics queue_metrics(const JobClass& jobs, const Capacity& capacity, double arrival_rate);

QueueMetrics overall_metrics(std::span<const QueueMetrics> partitions);

/// All CPUs behind one queue, at their mean speed.
Capacity pooled_capacity(const Capacities& capacities);

}  // namespace shunt
