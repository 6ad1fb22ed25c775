#pragma once

#include <cstddef>
#include <cstdint>
#include <random>

namespace shunt {

/// Bits that look random and are the same for the same pair, by the SplitMix64 finaliser.
constexpr std::uint64_t scramble(std::uint64_t first, std::uint64_t second) {
  std::uint64_t bits = first + 0x9e3779b97f4a7c15U * second;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

/// Seeded randomness that is the same on every platform, which <random>'s distributions are not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }

  /// Uniform over 0 .. count - 1.
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace shunt
