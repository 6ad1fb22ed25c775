#pragma once

#include <limits>

#include "sim_harness/replay/machine.hpp"
#include "sim_harness/replay/waiting_queue.hpp"

namespace shunt::sim {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

/// A queue discipline. It starts jobs through the Simulation that it was made for.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  /// The job has been routed; Simulation::listed() says where to.
  virtual void enqueue(const WaitingJob& waiting) = 0;
  /// The job has ended and its CPUs are idle again.
  virtual void released(const RunningJob& running) = 0;
  /// Called once per instant, after its completions and submissions.
  virtual void pass() = 0;
  /// When it wants a pass although no job arrives or ends.
  virtual double next_wakeup() const { return kNever; }
};

}  // namespace shunt::sim
