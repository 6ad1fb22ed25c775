#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "shunt/seconds.hpp"

namespace shunt {

/// A hash that is the same in every release, since saved state holds it. Never 0.
std::uint64_t user_key(std::string_view user);

/// The last two run times under each key, in a table of fixed size that forgets the stalest keys.
class RunHistory {
 public:
  struct Entry {
    std::uint64_t key = 0;
    float last = 0;
    float before = 0;
  };

  static constexpr std::size_t kCapacity = 1U << 16U;

  void record(std::uint64_t key, Seconds run);
  /// The mean of the last two.
  std::optional<Seconds> typical_run(std::uint64_t key) const;

  /// In an order in which insert() rebuilds the same table.
  std::vector<Entry> entries() const;
  void insert(const Entry& entry);

 private:
  const Entry* find(std::uint64_t key) const;

  std::vector<Entry> slots_;  ///< Empty until the first record.
};

}  // namespace shunt
