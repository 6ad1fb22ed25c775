#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace shunt::sim {

/// A partition of alike nodes that no other partition has.
struct MadeUpPartition {
  const char* name;
  std::uint32_t nodes;
  std::uint32_t units;  ///< On each node: its GPUs, or its CPUs if it has no GPUs.
  bool has_gpus;
};

/// A job on one node. Times are in seconds.
struct MadeUpJob {
  std::size_t partition = 0;
  std::uint32_t user = 0;
  std::uint32_t units = 1;
  double submit = 0;
  double run = 0;
  double limit = 0;
  /// Its user cancels it if it has not started by then.
  double given_up = std::numeric_limits<double>::infinity();
  double start = -1;  ///< Negative if it was cancelled.
  std::uint32_t node = 0;
};

/// Sets the start and node of jobs that are in submit order: the oldest first, with backfill. It
/// shares no code with a replay, so that agreement between the two means something.
void schedule_site(std::span<const MadeUpPartition> partitions, std::uint32_t gpus_per_user,
                   std::span<MadeUpJob> jobs);

}  // namespace shunt::sim
