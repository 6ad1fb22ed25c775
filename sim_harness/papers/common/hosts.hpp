#pragma once

#include <span>

#include "policy_core/queueing/distribution.hpp"
#include "sim_harness/papers/common/experiment.hpp"
#include "sim_harness/replay/schedulers/run.hpp"

namespace shunt::reproduce {

/// The papers' system: one-CPU partitions that serve in order of arrival, behind a Router that sees
/// true run times and the present state, and never forgets.
class Hosts {
 public:
  explicit Hosts(std::span<const double> speeds);

  const Cluster& cluster() const { return config_.cluster; }

  /// Poisson arrivals that need this fraction of the hosts' capacity.
  sim::Scenario arrivals(const Distribution& sizes, double load, std::size_t jobs,
                         std::uint64_t seed) const;
  sim::Scenario scenario_of(sim::Trace trace) const;

  sim::ReplayResult route(const sim::Scenario& scenario, const PolicyChoice& policy) const;
  /// Runs each job on the host given for it.
  sim::ReplayResult follow(const sim::Scenario& scenario,
                           std::span<const PartitionIndex> assignment) const;

 private:
  Config config_;
};

/// A parameter for a PolicyChoice; `unit` follows each number.
Setting list_parameter(std::string key, std::span<const double> values, std::string_view unit = "");

double mean_response(const sim::Scenario& scenario, const sim::ReplayResult& result,
                     sim::JobIndex first = 0);

/// The jobs that start at another time or on another host.
double count_differing_jobs(const sim::ReplayResult& one, const sim::ReplayResult& other);

/// A line through `y` at each of `xs`.
charts::Series curve(std::string name, std::span<const double> xs,
                     const std::function<double(double)>& y,
                     charts::Mark mark = charts::Mark::line);

/// From `first` to `last` in `steps` equal steps.
std::vector<double> even_steps(double first, double last, int steps);

}  // namespace shunt::reproduce
