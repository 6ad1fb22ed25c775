#pragma once

#include <limits>

#include "sim_harness/replay/replay.hpp"

// The server-initiative algorithms of Wang and Morris's taxonomy. A source is a user.
namespace shunt::sim {

inline constexpr std::size_t kAll = std::numeric_limits<std::size_t>::max();

/// Up to `batch` jobs from a source drawn at random.
SchedulerFactory random_service(std::uint64_t seed, std::size_t batch = 1);

struct Cycle {
  std::size_t batch = 1;   ///< B: the most jobs taken on one visit.
  std::size_t visits = 1;  ///< V: the most visits before the server moves on.
  bool gated = false;      ///< It also moves on at a job that came after its first visit.
};

/// Each server goes round the sources.
SchedulerFactory cyclic_service(Cycle cycle);

/// The source with the most waiting jobs; ties at random.
SchedulerFactory longest_queue_service(std::uint64_t seed);

/// The job with the shortest time limit, which in the paper's workloads is its run time.
SchedulerFactory shortest_job_service();

}  // namespace shunt::sim
