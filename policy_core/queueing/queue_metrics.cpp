#include "policy_core/queueing/queue_metrics.hpp"

#include <algorithm>
#include <cmath>

namespace shunt {

double TwoMoments::deviation() const {
  return std::isfinite(mean_square) ? std::sqrt(std::max(0.0, variance())) : mean_square;
}

QueueMetrics queue_metrics(const JobClass& jobs, const Capacity& capacity, double arrival_rate) {
  if (!(jobs.jobs > 0)) return {};
  const Station station =
      station_of(capacity, jobs.mean_cpus(), jobs.mean_work(), jobs.variation());
  const double rate = arrival_rate * jobs.jobs;
  const double most = station.saturation_rate();
  const double load = most > 0 ? rate / most : kInfinite;
  if (load >= 1) {
    constexpr TwoMoments kUnbounded{kInfinite, kInfinite};
    return {jobs.jobs, load, kInfinite, kUnbounded, kUnbounded, kUnbounded};
  }
  // A job that waits does so as before one server of the whole capacity, whose moments are known.
  const double waits = station.wait_probability(rate);
  const double delay = station.delay(rate);
  const double skew = jobs.run_cubed / jobs.run / (jobs.mean_run() * jobs.mean_run());
  const TwoMoments wait{waits * delay,
                        waits * (2 * load * delay * delay + skew / (3 * most * (most - rate)))};
  return {.share = jobs.jobs,
          .utilisation = load,
          .mean_response = wait.mean + jobs.mean_run() / capacity.speed,
          .wait = wait,
          .queue_length = {rate * wait.mean, rate * (wait.mean + rate * wait.mean_square)},
          .slowdown = {wait.mean * jobs.inverse_run / jobs.jobs,
                       wait.mean_square * jobs.inverse_run_squared / jobs.jobs}};
}

QueueMetrics overall_metrics(std::span<const QueueMetrics> partitions) {
  QueueMetrics all;
  for (const QueueMetrics& one : partitions) {
    if (one.share == 0) continue;
    all.share += one.share;
    all.utilisation = std::max(all.utilisation, one.utilisation);
    all.mean_response += one.share * one.mean_response;
    for (const auto measure :
         {&QueueMetrics::wait, &QueueMetrics::queue_length, &QueueMetrics::slowdown}) {
      (all.*measure).mean += one.share * (one.*measure).mean;
      (all.*measure).mean_square += one.share * (one.*measure).mean_square;
    }
  }
  return all;
}

Capacity pooled_capacity(const Capacities& capacities) {
  double cpus = 0;
  for (PartitionIndex p = 0; p < capacities.size(); ++p) cpus += capacities[p].own_cpus;
  return {.speed = cpus > 0 ? capacities.total_rate() / cpus : 1, .cpus = cpus, .own_cpus = cpus};
}

}  // namespace shunt
