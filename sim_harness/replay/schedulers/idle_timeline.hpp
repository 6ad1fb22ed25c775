#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace shunt::sim {

/// How many CPUs of each group are idle from now on, if every job runs to its limit.
class IdleTimeline {
 public:
  struct Claim {
    std::span<const std::size_t> groups;  ///< In the order in which they are filled.
    std::uint32_t cpus;
    double length;
  };

  void restart(double now, std::span<const std::uint32_t> idle);
  /// Calls follow restart(), in order of time.
  void add_release(double time, std::size_t group, std::uint32_t cpus);

  bool fits_now(const Claim& claim) const { return first_shortage(0, claim) == times_.size(); }
  /// Takes the CPUs from the earliest time at which they are idle for long enough.
  void reserve(const Claim& claim);

 private:
  std::uint32_t idle_in(std::size_t step, std::span<const std::size_t> groups) const;
  /// The first step without room for a claim that begins at `first`, or else the number of steps.
  std::size_t first_shortage(std::size_t first, const Claim& claim) const;
  void insert_step(std::size_t step, double time);

  std::size_t groups_ = 0;
  std::vector<double> times_;        ///< When each step begins. The last one never ends.
  std::vector<std::uint32_t> idle_;  ///< A row of groups for each step.
};

}  // namespace shunt::sim
