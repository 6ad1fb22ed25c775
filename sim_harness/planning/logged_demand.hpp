#pragma once

#include <optional>

#include "policy_core/queueing/size_mix.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::planning {

/// The jobs of a log that Shunt would route.
struct LoggedDemand {
  SizeMix sizes;  ///< Ordered by the configured measure of size, with their true run times.
  std::optional<double> arrival_rate;  ///< Unknown if they all arrive at once.
  std::size_t jobs = 0;
  std::size_t restricted_jobs = 0;  ///< Those that some partition cannot take.
};

/// Throws InputError if there is no such job.
LoggedDemand logged_demand(const sim::Scenario& scenario, const Config& config);

}  // namespace shunt::planning
