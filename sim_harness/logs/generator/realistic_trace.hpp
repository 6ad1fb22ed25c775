#pragma once

#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// A workload with the habits of real users: a few of them submit most jobs, in bursts and mostly
/// by day, with round and overstated limits. Some jobs are parallel, and some fail at once.
struct RealisticWorkload {
  std::uint32_t cpus = 256;  ///< Of the machine. No job is wider than a quarter of it.
  std::uint32_t users = 100;
  /// Work / (CPUs x submit span), unless `rate` is given.
  double load = 0.75;
  std::optional<double> rate;  ///< Jobs per second.
  std::size_t jobs = 0;
  std::uint64_t seed = 1;
  /// In seconds. If it is given, there are as many jobs as make `load` over that time.
  std::optional<double> span;
  /// The most CPUs of a job, in place of a quarter of `cpus`.
  std::optional<std::uint32_t> widest;
  double median_run = 1200;
  double largest_burst = 200;
};

/// Times are whole seconds.
Trace realistic_trace(const RealisticWorkload& workload);

}  // namespace shunt::sim
