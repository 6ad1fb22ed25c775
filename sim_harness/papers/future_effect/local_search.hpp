#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::reproduce {

/// Moves one job at a time to the host where all jobs together end soonest, until none moves.
/// `hosts` has a one-CPU partition for each job; each serves in order of arrival.
std::vector<PartitionIndex> improve_by_moves(const sim::Scenario& scenario,
                                             std::vector<PartitionIndex> hosts);

}  // namespace shunt::reproduce
