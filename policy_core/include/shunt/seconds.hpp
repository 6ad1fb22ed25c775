#pragma once

#include <chrono>
#include <limits>

namespace shunt {

/// A duration, or an instant on the host's clock. Shunt reads no clock of its own.
using Seconds = std::chrono::duration<double>;

inline constexpr Seconds kUnlimited{std::numeric_limits<double>::infinity()};

}  // namespace shunt
