#pragma once

#include "sim_harness/replay/replay.hpp"

// Two of Wang and Morris's algorithms where messages cost time (their Section VI-C). Each read and
// each write occupies its source or server for `overhead`, which is positive. Partitions have one
// CPU, and every job lists them all.
//
// A job is done when its source has read the result; that time goes into `delivered`, by job. The
// replay ends at the last start, so the last few jobs keep the value kNever.
namespace shunt::sim {

/// Two messages for each job.
SchedulerFactory cyclic_splitting_with_overhead(double overhead, std::vector<double>& delivered);

/// A server polls each source in turn and takes all of its jobs: two messages for each poll, and a
/// third for the results if there are any.
SchedulerFactory cyclic_service_with_overhead(double overhead, std::vector<double>& delivered);

}  // namespace shunt::sim
