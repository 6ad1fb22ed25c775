#pragma once

#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// Each user deals jobs in turn to the partitions that they list, where they wait under EASY.
/// The `round-robin` policy is the same with one turn for all users.
SchedulerFactory cyclic_splitting();

}  // namespace shunt::sim
