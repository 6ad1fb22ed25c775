#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace shunt {

/// Positions in Cluster::groups, a bit for each. Sets that are combined must be of one size.
struct GroupSet {
  static constexpr std::size_t kWordBits = 64;

  GroupSet() = default;
  explicit GroupSet(std::size_t groups, bool all = false)
      : words((groups + kWordBits - 1) / kWordBits, all ? UINT64_MAX : 0) {}

  static std::uint64_t bit_of(std::size_t group) { return std::uint64_t{1} << group % kWordBits; }

  void insert(std::size_t group) { words[group / kWordBits] |= bit_of(group); }
  bool contains(std::size_t group) const { return (words[group / kWordBits] & bit_of(group)) != 0; }
  void operator&=(const GroupSet& other) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] &= other.words[i];
  }
  void operator|=(const GroupSet& other) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
  }

  std::vector<std::uint64_t> words;
};

}  // namespace shunt
