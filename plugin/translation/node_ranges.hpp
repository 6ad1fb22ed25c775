#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

// Slurm's node_inx: first, last, first, last, ..., -1, in ascending order. Null has no nodes.
namespace shunt::plugin {

/// Calls `visit` with each position below `count`.
template <typename Visit>
void for_each_node(const std::int32_t* ranges, std::size_t count, Visit visit) {
  for (; ranges != nullptr && *ranges >= 0; ranges += 2) {
    const std::size_t end = std::min(count, static_cast<std::size_t>(ranges[1]) + 1);
    for (std::size_t node = ranges[0]; node < end; ++node) visit(node);
  }
}

inline bool share_a_node(const std::int32_t* one, const std::int32_t* other) {
  while (one != nullptr && other != nullptr && *one >= 0 && *other >= 0) {
    if (one[0] <= other[1] && other[0] <= one[1]) return true;
    (one[1] < other[1] ? one : other) += 2;
  }
  return false;
}

}  // namespace shunt::plugin
