#include "sim_harness/audit/occupancy.hpp"

#include <algorithm>

namespace shunt::audit {

Occupancy::Occupancy(const std::vector<Stay>& stays) {
  std::vector<std::pair<double, double>> changes;
  for (const auto& [from, until, amount] : stays) {
    if (until <= from) continue;
    changes.emplace_back(from, amount);
    changes.emplace_back(until, -amount);
  }
  std::ranges::sort(changes);
  for (const auto& [time, change] : changes) {
    if (steps_.empty()) steps_.push_back({time, 0, 0});
    if (const Step last = steps_.back(); last.time < time) {
      steps_.push_back({time, last.level, last.area + last.level * (time - last.time)});
    }
    steps_.back().level += change;
  }
}

double Occupancy::area_to(double time) const {
  const auto next = std::ranges::upper_bound(steps_, time, {}, &Step::time);
  if (next == steps_.begin()) return 0;
  const Step& step = *std::prev(next);
  return step.area + step.level * (time - step.time);
}

double Occupancy::peak() const {
  return steps_.empty() ? 0 : std::ranges::max(steps_, {}, &Step::level).level;
}

std::vector<Stay> Occupancy::occupied_times() const {
  std::vector<Stay> times;
  for (std::size_t i = 0; i + 1 < steps_.size(); ++i) {
    if (steps_[i].level <= 0) continue;
    if (times.empty() || times.back().until < steps_[i].time) times.push_back({steps_[i].time});
    times.back().until = steps_[i + 1].time;
  }
  return times;
}

}  // namespace shunt::audit
