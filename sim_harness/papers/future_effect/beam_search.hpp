#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::reproduce {

/// Each job's host for the lowest mean response that knowing every future arrival allows, on
/// one-CPU partitions that serve in order of arrival. After each job the search keeps the partial
/// assignments that no other beats in both cost and every backlog. It is exact unless there are
/// more than `width` of them: then it keeps the most promising, and misses much at a high load.
std::vector<PartitionIndex> beam_search(const sim::Scenario& scenario, std::size_t width);

}  // namespace shunt::reproduce
