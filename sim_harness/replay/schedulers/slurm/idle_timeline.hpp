#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace shunt::sim {

/// How many CPUs of each group are idle from now on, if every job runs to its limit.
class IdleTimeline {
 public:
  struct Span {
    std::span<const std::size_t> groups;  ///< In the order in which they are filled.
    std::uint32_t cpus;
    double length;
  };

  void restart(double now, std::span<const std::uint32_t> idle);
  /// Calls follow restart(), in order of time.
  void add_release(double time, std::size_t group, std::uint32_t cpus);

  bool fits_now(const Span& span) const { return first_shortage(0, span) == times_.size(); }
  /// The earliest time within the bounds at which the CPUs are idle for long enough, or infinity.
  double earliest(const Span& span, double not_before, double not_after) const;
  /// Takes as many of the CPUs as are idle.
  void take(const Span& span, double start);

 private:
  /// The first step without room for a span that begins at `first`, or else the number of steps.
  std::size_t first_shortage(std::size_t first, const Span& span) const;
  /// Adds a step if none begins at that time.
  std::size_t step_at(double time);

  std::size_t groups_ = 0;
  std::vector<double> times_;        ///< When each step begins. The last one never ends.
  std::vector<std::uint32_t> idle_;  ///< A row of groups for each step.
};

}  // namespace shunt::sim
