#pragma once

#include <span>
#include <string_view>

#include "sim_harness/papers/common/experiment.hpp"

namespace shunt::reproduce {

struct Paper {
  std::string_view name;  ///< On the command line.
  std::string_view title;
  Findings (*reproduce)(const Effort& effort);
};

std::span<const Paper> papers();

}  // namespace shunt::reproduce
