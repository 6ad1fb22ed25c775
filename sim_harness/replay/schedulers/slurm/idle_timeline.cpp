#include "sim_harness/replay/schedulers/slurm/idle_timeline.hpp"

#include <algorithm>
#include <cmath>

namespace shunt::sim {

void IdleTimeline::restart(double now, std::span<const std::uint32_t> idle) {
  groups_ = idle.size();
  times_.assign(1, now);
  idle_.assign(idle.begin(), idle.end());
}

void IdleTimeline::add_release(double time, std::size_t group, std::uint32_t cpus) {
  if (time > times_.back()) {
    times_.push_back(time);
    for (std::size_t i = 0; i < groups_; ++i) idle_.push_back(idle_[idle_.size() - groups_]);
  }
  idle_[idle_.size() - groups_ + group] += cpus;
}

double IdleTimeline::earliest(const Span& span, double not_before, double not_after) const {
  auto first =
      static_cast<std::size_t>(std::ranges::lower_bound(times_, not_before) - times_.begin());
  while (first < times_.size() && times_[first] <= not_after) {
    const std::size_t shortage = first_shortage(first, span);
    if (shortage == times_.size()) return times_[first];
    first = shortage + 1;
  }
  return HUGE_VAL;
}

void IdleTimeline::take(const Span& span, double start) {
  const std::size_t first = step_at(start);
  const std::size_t last = step_at(start + span.length);
  for (std::size_t step = first; step < last; ++step) {
    std::uint32_t missing = span.cpus;
    for (const std::size_t group : span.groups) {
      std::uint32_t& idle = idle_[step * groups_ + group];
      const std::uint32_t taken = std::min(missing, idle);
      idle -= taken;
      missing -= taken;
    }
  }
}

std::size_t IdleTimeline::first_shortage(std::size_t first, const Span& span) const {
  const double end = times_[first] + span.length;
  const std::size_t steps = times_.size();
  for (std::size_t step = first; step < steps && times_[step] < end; ++step) {
    std::uint32_t idle = 0;
    if (groups_ == 1) {
      idle = idle_[step];
    } else {
      for (const std::size_t group : span.groups) idle += idle_[step * groups_ + group];
    }
    if (idle < span.cpus) return step;
  }
  return steps;
}

std::size_t IdleTimeline::step_at(double time) {
  const auto step = std::ranges::lower_bound(times_, time) - times_.begin();
  if (step == std::ssize(times_) || times_[step] > time) {
    times_.insert(times_.begin() + step, time);
    const auto width = static_cast<std::ptrdiff_t>(groups_);
    const auto row = idle_.insert(idle_.begin() + step * width, groups_, 0);
    std::copy(row - width, row, row);
  }
  return static_cast<std::size_t>(step);
}

}  // namespace shunt::sim
