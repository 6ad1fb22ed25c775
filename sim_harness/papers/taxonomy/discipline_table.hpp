#pragma once

#include <span>

#include "sim_harness/replay/schedulers/run.hpp"

namespace shunt::sim {

/// A way to order starts that `shunt replay --scheduler` offers.
struct Discipline {
  std::string_view name;
  std::string_view summary;
  ReplayOptions (*options)(std::uint64_t seed);
};

/// The default comes first.
std::span<const Discipline> disciplines();

std::vector<std::string> discipline_names();

/// The options that select a discipline. Throws std::invalid_argument for an unknown name.
ReplayOptions discipline_options(std::string_view name, std::uint64_t seed);

}  // namespace shunt::sim
