#pragma once

#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// Backfill as Slurm's sched/backfill does it. Oldest first, a job starts if that delays no older
/// one, and otherwise takes a reservation in each of its partitions. Each pass plans anew, and
/// looks at no more jobs than Slurm does by default.
SchedulerFactory conservative_backfill();

}  // namespace shunt::sim
