#include "sim_harness/tuning/size_ladder.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "policy_core/learning/job_widths.hpp"
#include "sim_harness/replay/metrics/job_sizes.hpp"

namespace shunt::tuning {
namespace {

double round_size_up(double seconds) {
  constexpr double kMinute = 60;
  constexpr double kHour = 3600;
  constexpr double kDay = 86400;
  double step = 1;
  if (seconds > 10 * kDay) {
    step = kDay * std::pow(10, std::floor(std::log10(seconds / kDay)) - 1);
  } else if (seconds > 8 * kHour) {
    step = seconds > 2 * kDay ? 6 * kHour : kHour;
  } else if (seconds > kMinute) {
    step = seconds > kHour ? 15 * kMinute : kMinute;
  }
  return step * std::max(1.0, std::ceil(seconds / step));
}

}  // namespace

SizeLadder::SizeLadder(const sim::Scenario& scenario, SizeMeasure measure) {
  const std::vector<double> sizes = sim::job_sizes(scenario, measure);
  // A cutoff divides only the jobs that Shunt has a say in.
  const auto is_routed = [&](sim::JobIndex job) {
    const JobRequest request = scenario.request(job);
    if (request.asked.empty()) return !request.asked_other;
    return !scenario.machine.partitions[*request.asked.begin()].overflow.empty();
  };
  bool routes_any = false;
  for (sim::JobIndex job = 0; job < sizes.size() && !routes_any; ++job) routes_any = is_routed(job);
  const JobWidths widths(scenario.machine);
  std::map<double, double> work_by_size;
  for (sim::JobIndex job = 0; job < sizes.size(); ++job) {
    if (!is_routed(job) && routes_any) continue;
    const sim::TraceJob& logged = scenario.trace.jobs[job];
    work_by_size[round_size_up(sizes[job])] += logged.run * widths.of(scenario.request(job)).amount;
  }
  // Rungs beyond either end let a search leave a partition without jobs.
  work_by_size.try_emplace(round_size_up(work_by_size.begin()->first / 2), 0);
  do {
    work_by_size.try_emplace(round_size_up(work_by_size.rbegin()->first * 1.25), 0);
  } while (work_by_size.size() < scenario.routed_partitions);

  double work = 0;
  for (const auto& [size, its_work] : work_by_size) {
    sizes_.push_back(size);
    work_up_to_.push_back(work += its_work);
  }
}

std::size_t SizeLadder::rung_of(Seconds size) const {
  return std::upper_bound(sizes_.begin() + 1, sizes_.end(), size.count()) - sizes_.begin() - 1;
}

std::size_t SizeLadder::rung_at_work(double fraction) const {
  const double wanted = fraction * work_up_to_.back();
  const auto distance = [&](double work) { return std::abs(work - wanted); };
  return std::ranges::min_element(work_up_to_, {}, distance) - work_up_to_.begin();
}

}  // namespace shunt::tuning
