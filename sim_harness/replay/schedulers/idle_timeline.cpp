#include "sim_harness/replay/schedulers/idle_timeline.hpp"

#include <algorithm>

namespace shunt::sim {

void IdleTimeline::restart(double now, std::span<const std::uint32_t> idle) {
  groups_ = idle.size();
  times_.assign(1, now);
  idle_.assign(idle.begin(), idle.end());
}

void IdleTimeline::add_release(double time, std::size_t group, std::uint32_t cpus) {
  if (time > times_.back()) insert_step(times_.size(), time);
  idle_[idle_.size() - groups_ + group] += cpus;
}

void IdleTimeline::reserve(const Claim& claim) {
  std::size_t first = 0;
  for (std::size_t shortage = 0; (shortage = first_shortage(first, claim)) < times_.size();) {
    first = shortage + 1;
    if (first == times_.size()) return;  // Behind a reservation without a limit.
  }
  const double end = times_[first] + claim.length;
  const auto last =
      static_cast<std::size_t>(std::ranges::lower_bound(times_, end) - times_.begin());
  if (last == times_.size() || times_[last] > end) insert_step(last, end);
  for (std::size_t step = first; step < last; ++step) {
    std::uint32_t missing = claim.cpus;
    for (const std::size_t group : claim.groups) {
      std::uint32_t& idle = idle_[step * groups_ + group];
      const std::uint32_t taken = std::min(missing, idle);
      idle -= taken;
      missing -= taken;
    }
  }
}

std::uint32_t IdleTimeline::idle_in(std::size_t step, std::span<const std::size_t> groups) const {
  std::uint32_t idle = 0;
  for (const std::size_t group : groups) idle += idle_[step * groups_ + group];
  return idle;
}

std::size_t IdleTimeline::first_shortage(std::size_t first, const Claim& claim) const {
  const double end = times_[first] + claim.length;
  for (std::size_t step = first; step < times_.size() && times_[step] < end; ++step) {
    if (idle_in(step, claim.groups) < claim.cpus) return step;
  }
  return times_.size();
}

/// The new step starts as a copy of the one before it.
void IdleTimeline::insert_step(std::size_t step, double time) {
  times_.insert(times_.begin() + static_cast<std::ptrdiff_t>(step), time);
  const auto width = static_cast<std::ptrdiff_t>(groups_);
  const auto row =
      idle_.insert(idle_.begin() + static_cast<std::ptrdiff_t>(step) * width, groups_, 0);
  std::copy(row - width, row, row);
}

}  // namespace shunt::sim
