#pragma once

#include "policy_core/queueing/queue_metrics.hpp"
#include "sim_harness/papers/common/hosts.hpp"

// Harchol-Balter, Crovella and Murta: equal hosts and Bounded Pareto sizes.
namespace shunt::reproduce::intervals {

struct System {
  BoundedPareto sizes;
  std::size_t hosts = 8;
  double load = 0.8;

  /// The distribution of Table 1: mean 3000, largest size 1e10.
  static System with_alpha(double alpha);

  double arrival_rate() const;
  /// Theorem 3's cutoffs, from the smallest size to the largest.
  std::vector<double> cutoffs() const;
  /// The jobs that SITA-E sends to a host.
  JobClass jobs_of(std::size_t host) const;
  std::vector<QueueMetrics> sita_e_hosts() const;
  QueueMetrics sita_e() const;
  QueueMetrics random() const;
  /// As an M/G/h queue.
  QueueMetrics dynamic() const;
};

void analyse(Findings& findings);
void simulate(const Effort& effort, Findings& findings);

}  // namespace shunt::reproduce::intervals
