#pragma once

#include <span>
#include <string>

#include "sim_harness/metrics/summary.hpp"

namespace shunt::sim {

/// One policy's row in a comparison.
struct PolicySummary {
  std::string policy;
  bool oracle = false;
  Summary summary;
  Plan final_plan;
};

/// `scheduler` is its name on the command line.
std::string comparison_text(const Scenario& scenario, std::string_view scheduler,
                            std::span<const PolicySummary> rows);
std::string comparison_json(const Scenario& scenario, std::string_view scheduler,
                            std::span<const PolicySummary> rows);

}  // namespace shunt::sim
