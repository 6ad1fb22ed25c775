#pragma once

#include <vector>

#include "shunt/decision.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// What a job was given, by its decision and the revisions since.
struct Grant {
  double limit = 0;
  std::int32_t nudge = 0;
  Pending pending = Pending::turn;
  bool paused = false;  ///< See JobReport.
};

/// The tasks of an array are one submission. Until a task starts, it shares the array's record.
struct JobArray {
  std::vector<JobIndex> tasks;  ///< In the order in which they become eligible.
  std::uint32_t eligible = 0;
  std::uint32_t started = 0;
  std::uint32_t oldest = 0;  ///< All tasks before this position have started.
  Grant grant;
  bool polled = false;
  bool changed = false;
};

class JobArrays {
 public:
  JobArrays() = default;
  /// Tasks that the log shows with unlike requests count as arrays of their own.
  explicit JobArrays(const Scenario& scenario);

  /// Null for a job that is not a task.
  JobArray* of(JobIndex job) {
    return position_.empty() || position_[job] == kNone ? nullptr : &arrays_[position_[job]];
  }

 private:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};

  std::vector<JobArray> arrays_;
  std::vector<std::uint32_t> position_;  ///< By job; empty if there are no arrays.
};

}  // namespace shunt::sim
