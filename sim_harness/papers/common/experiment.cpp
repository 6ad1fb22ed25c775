#include "sim_harness/papers/common/experiment.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <numeric>

#include "sim_harness/statistics/interval.hpp"

namespace shunt::reproduce {

std::vector<Estimate> replicate(const Effort& effort, std::size_t runs, const Run& run) {
  constexpr std::uint64_t kSeedSpacing = 1'000'003;
  std::vector<std::vector<double>> results(effort.runs.value_or(runs));
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < results.size(); i = next++) {
      results[i] = run(effort.seed * kSeedSpacing + i);
      if (effort.progress) {
        effort.progress(static_cast<double>(i + 1) / static_cast<double>(results.size()));
      }
    }
  };
  std::vector<std::future<void>> helpers;
  for (std::size_t i = 1; i < std::min(effort.threads, results.size()); ++i) {
    helpers.push_back(std::async(std::launch::async, work));
  }
  work();
  for (std::future<void>& helper : helpers) helper.get();

  std::vector<Estimate> estimates;
  std::vector<double> samples(results.size());
  for (std::size_t measure = 0; measure < results.front().size(); ++measure) {
    for (std::size_t i = 0; i < results.size(); ++i) samples[i] = results[i].at(measure);
    estimates.push_back(estimate_mean(samples));
  }
  return estimates;
}

Estimate estimate_mean(std::span<const double> samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  if (samples.size() < 2) return mean;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, sim::student_t(samples.size()) * std::sqrt(squares / (count - 1) / count)};
}

charts::Point point_at(double x, const Estimate& y) {
  charts::Point point{x, y.value};
  if (y.half_width) point.error = {y.low(), y.high()};
  return point;
}

}  // namespace shunt::reproduce
