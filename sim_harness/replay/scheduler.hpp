#pragma once

#include <limits>
#include <stdexcept>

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

  /// Takes a waiting job out, while Simulation::listed() still shows its old list. Never during a
  /// pass. It is enqueued again with its revision, and keeps its place.
  virtual void withdraw(JobIndex /*job*/) {
    throw std::logic_error("this scheduler cannot take a revision");
  }
  /// Simulation::nudge() has changed for a waiting job.
  virtual void nudged(JobIndex /*job*/) {}

  /// Whether the scheduler will call Simulation::update_cluster(), waits_for() or preempt(). The
  /// Router learns of those only through polls.
  virtual bool reports_trouble() const { return false; }
  /// See Poll::free_nodes. Asked at every poll.
  virtual std::span<const FreeNode> free_nodes() { return {}; }
};

}  // namespace shunt::sim
