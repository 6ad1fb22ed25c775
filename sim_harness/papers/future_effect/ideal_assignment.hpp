#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::reproduce {

struct IdealAssignment {
  std::vector<PartitionIndex> hosts;  ///< For each job.
  double mean_response = 0;
  /// True if no assignment is better. Otherwise this is the best that the search found.
  bool exact = true;
};

/// The lowest mean response that knowing every future arrival allows, on one-CPU partitions that
/// serve in order of arrival. After each job the search keeps the partial assignments that no other
/// beats in both cost and every backlog, or the `width` most promising if there are more.
IdealAssignment ideal_assignment(const sim::Scenario& scenario, std::size_t width);

}  // namespace shunt::reproduce
