#pragma once

#include <span>
#include <vector>

#include "policy_core/queueing/response_function.hpp"

// How to split one stream of jobs at random (Georgiadis, Nikolaou and Thomasian).
namespace shunt {

/// Rates closer to zero or to saturation than this fraction cannot be told from them.
inline constexpr double kRateResolution = 1e-8;

struct Allocation {
  std::vector<double> shares;
  /// The total arrival rate above which each partition is used.
  std::vector<double> activation_rates;
  /// No split can carry the rate. Shares are then in proportion to the saturation rates.
  bool saturated = false;
};

double saturation_rate(std::span<const ResponseFunction> functions);

/// Minimises the largest cost: it is equal wherever jobs go, and no lower where none do.
Allocation min_max_allocation(std::span<const ResponseFunction> functions, double rate);

/// Minimises the mean cost over all jobs, if the functions are convex.
Allocation min_mean_allocation(std::span<const ResponseFunction> functions, double rate);

/// Over all jobs, when they arrive at `rate` and are split by `shares`.
double mean_cost(std::span<const ResponseFunction> functions, std::span<const double> shares,
                 double rate);
/// At the partition where it is highest, among those in use.
double worst_cost(std::span<const ResponseFunction> functions, std::span<const double> shares,
                  double rate);

/// Derivatives by the arrival rate.
struct Sensitivity {
  double cost = 0;
  std::vector<double> shares;
};

/// Of the min-max `shares` for `rate`, which is not an activation rate (equations 20 and 21).
Sensitivity min_max_sensitivity(std::span<const ResponseFunction> functions,
                                std::span<const double> shares, double rate);

}  // namespace shunt
