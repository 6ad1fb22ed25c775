#pragma once

#include <limits>

#include "policy_core/queueing/capacity.hpp"

// One first-come-first-served queue with Poisson arrivals. In this folder times are seconds and
// rates are jobs per second.
namespace shunt {

inline constexpr double kInfinite = std::numeric_limits<double>::infinity();

/// Erlang's probability that a job must wait. `offered` is the mean number of busy servers.
/// `servers` is at least 1 and need not be whole.
double erlang_c(double servers, double offered);

/// An M/G/c queue. Exact for one server (Pollaczek-Khinchine) and for exponential service (Erlang);
/// otherwise the M/M/c wait is scaled by (1 + variation^2) / 2.
struct Station {
  double servers = 1;
  double service_time = 1;
  double variation = 1;  ///< The service time's coefficient of variation.

  double saturation_rate() const { return servers / service_time; }
  double wait_probability(double rate) const { return erlang_c(servers, rate * service_time); }
  /// The mean wait of the jobs that do wait. Infinite from the saturation rate on, as is the next.
  double delay(double rate) const;
  double mean_wait(double rate) const;
  /// The logarithm of the probability that wait plus service exceeds `deadline`. It takes both as
  /// exponential, so it is exact for M/M/c.
  double log_tail(double rate, double deadline) const;
};

/// A partition as a queue with one server for each job of mean width that it can hold.
/// `mean_work` is in CPU-seconds at speed 1. Without CPUs its saturation rate is 0.
Station station_of(const Capacity& capacity, double mean_cpus, double mean_work, double variation);

}  // namespace shunt
