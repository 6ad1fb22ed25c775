#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

namespace shunt::sim {

/// How many CPUs the jobs that wait for one partition ask for.
class WaitingWidths {
 public:
  void add(std::uint32_t cpus) {
    auto width = find(cpus);
    if (width == widths_.end() || width->cpus != cpus) width = widths_.insert(width, {cpus, 0});
    ++width->jobs;
  }
  void remove(std::uint32_t cpus) {
    const auto width = find(cpus);
    if (--width->jobs == 0) widths_.erase(width);
  }
  bool empty() const { return widths_.empty(); }
  bool any_within(std::uint32_t cpus) const { return !empty() && widths_.back().cpus <= cpus; }

 private:
  struct Width {
    std::uint32_t cpus;
    std::uint32_t jobs;
  };

  std::vector<Width>::iterator find(std::uint32_t cpus) {
    return std::ranges::lower_bound(widths_, cpus, std::greater{}, &Width::cpus);
  }

  std::vector<Width> widths_;  ///< Widest first.
};

}  // namespace shunt::sim
