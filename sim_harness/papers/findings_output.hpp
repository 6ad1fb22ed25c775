#pragma once

#include "sim_harness/papers/papers.hpp"

namespace shunt::reproduce {

struct Reproduction {
  const Paper* paper;
  Findings findings;
};

std::size_t count_regressions(std::span<const Reproduction> reproductions);

std::string findings_text(std::span<const Reproduction> reproductions);
std::string findings_json(std::span<const Reproduction> reproductions, const Effort& effort);
std::string findings_page(std::span<const Reproduction> reproductions, const Effort& effort);

}  // namespace shunt::reproduce
