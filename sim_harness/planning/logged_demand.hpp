#pragma once

#include <optional>

#include "policy_core/queueing/capacity.hpp"
#include "policy_core/queueing/size_mix.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::planning {

/// The jobs of a log that Shunt would route, and that are counted in one resource.
struct LoggedDemand {
  Resource resource;
  Cluster cluster;  ///< As far as it serves these jobs; see cluster_for().
  SizeMix sizes;    ///< Ordered by the configured measure of size, with their true run times.
  std::optional<double> arrival_rate;  ///< Unknown if they all arrive at once.
  std::size_t jobs = 0;
  std::size_t restricted_jobs = 0;       ///< Those that some partition for such jobs cannot take.
  std::optional<double> real_mean_wait;  ///< If the log has waits, and its times are as logged.
};

/// One for each resource that has jobs, CPUs first. Throws InputError if none has.
std::vector<LoggedDemand> logged_demand(const sim::Scenario& scenario, const Config& config);

}  // namespace shunt::planning
