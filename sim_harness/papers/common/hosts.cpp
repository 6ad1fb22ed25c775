#include "sim_harness/papers/common/hosts.hpp"

#include <fmt/core.h>

#include <cmath>

#include "policy_core/queueing/capacity.hpp"
#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/replay/metrics/summary.hpp"

namespace shunt::reproduce {

Hosts::Hosts(std::span<const double> speeds) {
  constexpr Seconds kNeverForget{1e11};
  config_.size = SizeMeasure::actual;
  config_.poll_interval = Seconds{0};
  config_.learning.half_life = config_.learning.rate_half_life = kNeverForget;
  for (const double speed : speeds) {
    add_partition(config_.cluster, std::to_string(config_.cluster.partitions.size() + 1), 1, speed);
  }
}

sim::Scenario Hosts::arrivals(const Distribution& sizes, double load, std::size_t jobs,
                              std::uint64_t seed) const {
  const double rate = load * Capacities(cluster()).total_rate() / mean_of(sizes);
  return scenario_of(
      sim::poisson_trace({.sizes = sizes, .source_rates = {rate}, .jobs = jobs, .seed = seed}));
}

sim::Scenario Hosts::scenario_of(sim::Trace trace) const {
  sim::Scenario scenario = sim::prepare_scenario(std::move(trace), config_);
  if (!scenario.trace.skipped.empty()) throw std::logic_error("a generated job fits no host");
  return scenario;
}

sim::ReplayResult Hosts::route(const sim::Scenario& scenario, const PolicyChoice& policy) const {
  Config config = config_;
  config.policy = policy;
  // Draws must differ from run to run, and from those that made the arrivals.
  config.seed = std::bit_cast<std::uint64_t>(scenario.trace.jobs.back().submit);
  return sim::replay(scenario, config, {.backfill = false});
}

sim::ReplayResult Hosts::follow(const sim::Scenario& scenario,
                                std::span<const PartitionIndex> assignment) const {
  sim::Trace trace = scenario.trace;
  trace.names_partitions = true;
  trace.profiles.clear();
  for (const Partition& host : cluster().partitions) trace.profiles.push_back({host.name});
  for (std::size_t job = 0; job < trace.jobs.size(); ++job) {
    trace.jobs[job].profile = static_cast<std::uint32_t>(assignment[job]);
  }
  return route(scenario_of(std::move(trace)), {std::string(sim::kRecordedPolicy)});
}

Setting list_parameter(std::string key, std::span<const double> values, std::string_view unit) {
  Setting list{.key = std::move(key), .kind = Setting::Kind::list};
  for (const double value : values)
    list.children.push_back({.text = fmt::format("{:.9f}{}", value, unit)});
  return list;
}

double mean_response(const sim::Scenario& scenario, const sim::ReplayResult& result,
                     sim::JobIndex first) {
  double sum = 0;
  for (sim::JobIndex job = first; job < result.jobs.size(); ++job) {
    sum += sim::times_of(scenario, result, job).response;
  }
  return sum / static_cast<double>(result.jobs.size() - first);
}

double count_differing_jobs(const sim::ReplayResult& one, const sim::ReplayResult& other) {
  double count = 0;
  for (std::size_t job = 0; job < one.jobs.size(); ++job) {
    const bool same = one.jobs[job].start == other.jobs[job].start &&
                      one.jobs[job].partition == other.jobs[job].partition;
    count += same ? 0 : 1;
  }
  return count;
}

charts::Series curve(std::string name, std::span<const double> xs,
                     const std::function<double(double)>& y, charts::Mark mark) {
  charts::Series series{.name = std::move(name), .mark = mark};
  for (const double x : xs) series.points.push_back({x, y(x)});
  return series;
}

std::vector<double> even_steps(double first, double last, int steps) {
  std::vector<double> values;
  for (int i = 0; i <= steps; ++i)
    values.push_back(std::lerp(first, last, static_cast<double>(i) / steps));
  return values;
}

}  // namespace shunt::reproduce
