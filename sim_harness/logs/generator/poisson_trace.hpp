#pragma once

#include "policy_core/queueing/distribution.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// The papers' workload: one-CPU jobs whose limit is their run time.
struct PoissonWorkload {
  Distribution sizes = Exponential{1};
  /// Jobs per second from each source. Source i is Trace::users[i + 1], named "1", "2" and so on.
  std::vector<double> source_rates{1};
  /// Jobs arrive in batches of geometric size with this mean.
  double mean_batch = 1;
  std::size_t jobs = 0;
  std::uint64_t seed = 1;
};

Trace poisson_trace(const PoissonWorkload& workload);

}  // namespace shunt::sim
