#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace shunt {

/// A position in Cluster::partitions.
using PartitionIndex = std::size_t;

inline constexpr std::size_t kMaxPartitions = 64;

/// Partitions without an order. Iterates from the lowest index.
class PartitionSet {
 public:
  struct Iterator {
    std::uint64_t rest;
    PartitionIndex operator*() const { return static_cast<PartitionIndex>(std::countr_zero(rest)); }
    void operator++() { rest &= rest - 1; }
    bool operator==(const Iterator&) const = default;
  };

  PartitionSet() = default;
  PartitionSet(std::initializer_list<PartitionIndex> members) {
    for (const PartitionIndex partition : members) insert(partition);
  }

  void insert(PartitionIndex partition) { bits_ |= std::uint64_t{1} << partition; }
  void erase(PartitionIndex partition) { bits_ &= ~(std::uint64_t{1} << partition); }
  bool contains(PartitionIndex partition) const { return ((bits_ >> partition) & 1U) != 0; }
  PartitionSet operator&(PartitionSet other) const { return from_bits(bits_ & other.bits_); }
  PartitionSet operator|(PartitionSet other) const { return from_bits(bits_ | other.bits_); }
  PartitionSet operator-(PartitionSet other) const { return from_bits(bits_ & ~other.bits_); }
  bool empty() const { return bits_ == 0; }
  std::size_t size() const { return static_cast<std::size_t>(std::popcount(bits_)); }
  Iterator begin() const { return {bits_}; }
  static Iterator end() { return {0}; }
  auto operator<=>(const PartitionSet&) const = default;  // NOLINT(modernize-use-nullptr)

 private:
  static PartitionSet from_bits(std::uint64_t bits) {
    PartitionSet set;
    set.bits_ = bits;
    return set;
  }

  std::uint64_t bits_ = 0;
};

/// Distinct partitions in order of preference. Never allocates.
class PartitionList {
 public:
  PartitionList() = default;
  PartitionList(std::initializer_list<PartitionIndex> members) {
    for (const PartitionIndex partition : members) push_back(partition);
  }

  /// Does nothing if the partition is listed already.
  void push_back(PartitionIndex partition) {
    if (members_.contains(partition)) return;
    members_.insert(partition);
    order_[size_++] = static_cast<std::uint8_t>(partition);
  }

  /// The members of this list that are in `keep`, in the same order.
  PartitionList only(PartitionSet keep) const {
    PartitionList kept;
    for (const PartitionIndex partition : *this) {
      if (keep.contains(partition)) kept.push_back(partition);
    }
    return kept;
  }

  PartitionSet members() const { return members_; }
  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  PartitionIndex operator[](std::size_t position) const { return order_[position]; }
  const std::uint8_t* begin() const { return order_.data(); }
  const std::uint8_t* end() const { return order_.data() + size_; }
  bool operator==(const PartitionList& other) const { return std::ranges::equal(*this, other); }

 private:
  PartitionSet members_;
  std::size_t size_ = 0;
  std::array<std::uint8_t, kMaxPartitions> order_{};
};

}  // namespace shunt
