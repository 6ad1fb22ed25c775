#pragma once

#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// Slurm's scheduler, as the configuration's `priority` and `scheduler` describe it.
SchedulerFactory slurm_scheduler();

/// Slurm's scheduler without priorities, limits, nodes or delays. Oldest first, a job starts if
/// that delays no older one, and otherwise is promised a start in each of its partitions.
SchedulerFactory conservative_backfill();

}  // namespace shunt::sim
