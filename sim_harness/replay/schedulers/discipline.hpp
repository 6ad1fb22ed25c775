#pragma once

#include <span>
#include <stdexcept>

#include "sim_harness/replay/schedulers/run.hpp"

namespace shunt::sim {

/// A way to order starts that `shunt replay --scheduler` offers.
struct Discipline {
  std::string_view name;
  std::string_view summary;
  ReplayOptions (*options)(std::uint64_t seed);
};

/// The options of the row of that name. Throws std::invalid_argument if there is none.
inline ReplayOptions options_in(std::span<const Discipline> table, std::string_view name,
                                std::uint64_t seed) {
  const auto row = std::ranges::find(table, name, &Discipline::name);
  if (row == table.end()) throw std::invalid_argument("no scheduler " + std::string(name));
  // The policy and a generated workload may use the same seed; the draws must not be the same.
  return row->options(seed ^ 0x7363686564756c65U);
}

}  // namespace shunt::sim
