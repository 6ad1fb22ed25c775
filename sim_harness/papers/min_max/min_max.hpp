#pragma once

#include "policy_core/queueing/allocation.hpp"
#include "sim_harness/papers/common/hosts.hpp"

// Georgiadis, Nikolaou and Thomasian. Their MMP is min-max and their MRP is min-mean.
namespace shunt::reproduce::fairness {

/// Two M/G/1 systems. The first takes 1 s for a mean job, and the second `ratio` times as long.
struct Pair {
  explicit Pair(double slower_by, double variation = 1);

  std::vector<double> min_max(double rate) const {
    return min_max_allocation(systems, rate).shares;
  }
  std::vector<double> min_mean(double rate) const {
    return min_mean_allocation(systems, rate).shares;
  }
  /// Of the second system.
  double min_max_activation() const { return min_max_allocation(systems, 0).activation_rates[1]; }
  double min_mean_activation() const { return min_mean_allocation(systems, 0).activation_rates[1]; }
  double response(std::size_t system, std::span<const double> shares, double rate) const {
    return systems[system](shares[system] * rate);
  }

  /// Qr: the second system's response over the first's, under min-mean.
  double unfairness(double rate) const;
  /// Qo: the mean response under min-max over that under min-mean.
  double price_of_fairness(double rate) const;

  double ratio;
  std::vector<ResponseFunction> systems;
};

void analyse(Findings& findings);
void simulate(const Effort& effort, Findings& findings);

}  // namespace shunt::reproduce::fairness
