#pragma once

#include <span>

#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// What merge_repeated_rows() needs to know about a row, beyond its job.
struct RowOrigin {
  std::uint32_t dump = 0;
  std::uint32_t hash = 0;  ///< Of its whole text.
  float span = 0;          ///< From start to end, with any time suspended.
  bool from_export = false;
  bool requeued = false;
  bool still_running = false;  ///< It has an end only because sacct --truncate gave it one.
};

/// Makes one job of the rows that repeat it, as where the periods of two dumps overlap, or that
/// continue it, as sacct --truncate cuts it. `origins` is parallel to the trace's jobs.
void merge_repeated_rows(Trace& trace, std::span<RowOrigin> origins);

}  // namespace shunt::sim
