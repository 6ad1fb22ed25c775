#pragma once

#include <algorithm>

#include "shunt/cluster.hpp"

namespace shunt {

/// A partition's speed beside the speed that a time limit was written for. The limit is divided by
/// this, so it is at most 1: a faster partition never shortens a limit.
inline double relative_speed(const Partition& partition, double written_for = 1) {
  return std::min(1.0, partition.speed / written_for);
}

}  // namespace shunt
