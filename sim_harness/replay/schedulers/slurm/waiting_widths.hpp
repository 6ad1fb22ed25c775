#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <vector>

namespace shunt::sim {

/// How many CPUs the jobs that wait for one partition ask for, and about how long.
class WaitingWidths {
 public:
  void add(std::uint32_t cpus, double limit) {
    const std::uint64_t key = key_of(cpus, limit);
    auto shape = find(key);
    if (shape == shapes_.end() || shape->key != key) shape = shapes_.insert(shape, {key, 0});
    ++shape->jobs;
  }
  void remove(std::uint32_t cpus, double limit) {
    const auto shape = find(key_of(cpus, limit));
    if (--shape->jobs == 0) shapes_.erase(shape);
  }
  bool any_within(std::uint32_t cpus) const {
    return !shapes_.empty() && shapes_.back().key >> kLimitBits <= cpus;
  }

  /// False only if fits(cpus, limit) is false for every job of at most `most_cpus`. Whatever fits a
  /// job must fit all that are no wider and no longer.
  template <typename Fits>
  bool any_might_fit(std::uint32_t most_cpus, const Fits& fits) const {
    std::uint32_t shortest = UINT32_MAX;
    for (std::size_t i = shapes_.size(); i-- > 0;) {
      const auto cpus = static_cast<std::uint32_t>(shapes_[i].key >> kLimitBits);
      const auto limit = static_cast<std::uint32_t>(shapes_[i].key);
      if (cpus > most_cpus) break;
      if (limit >= shortest) continue;
      shortest = limit;
      if (fits(cpus, std::bit_cast<double>(std::uint64_t{limit} << kDroppedBits))) return true;
    }
    return false;
  }

 private:
  static constexpr unsigned kLimitBits = 32;
  /// Rounds a limit down to one of 16 values for each doubling, so that the shapes stay few.
  static constexpr unsigned kDroppedBits = 48;

  struct Shape {
    std::uint64_t key;
    std::uint32_t jobs;
  };

  static std::uint64_t key_of(std::uint32_t cpus, double limit) {
    return std::uint64_t{cpus} << kLimitBits | std::bit_cast<std::uint64_t>(limit) >> kDroppedBits;
  }
  std::vector<Shape>::iterator find(std::uint64_t key) {
    return std::ranges::lower_bound(shapes_, key, std::greater{}, &Shape::key);
  }

  std::vector<Shape> shapes_;  ///< Widest first, and then longest first.
};

}  // namespace shunt::sim
