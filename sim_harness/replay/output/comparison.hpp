#pragma once

#include <span>
#include <string>

#include "sim_harness/replay/verdict/verdict.hpp"

namespace shunt::sim {

/// One policy's row in a comparison.
struct PolicySummary {
  std::string policy;
  bool oracle = false;
  Summary summary;
  Plan final_plan;
  Reach reach;
  double largest_jobs_wait = 0;  ///< The mean over largest_jobs(); only for JSON.
  std::optional<Plan> final_gpu_plan;
};

struct Comparison {
  const Scenario& scenario;
  std::string_view scheduler;  ///< Its name on the command line.
  JobIndex warm_up = 0;        ///< How many of the first jobs are not counted.
  std::span<const PolicySummary> rows;
  const Verdict& verdict;
};

std::string comparison_text(const Comparison& comparison);
std::string comparison_json(const Comparison& comparison);

}  // namespace shunt::sim
