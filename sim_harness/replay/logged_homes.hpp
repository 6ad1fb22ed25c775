#pragma once

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Works out where the log's jobs ran, which partitions they named and what binds them there, and
/// undoes what Shunt and slow partitions did to their times. Returns whether the log is of this
/// cluster, which it is if it has Slurm's name of one of its partitions.
bool find_homes(Scenario& scenario, const Config& config);

}  // namespace shunt::sim
