#pragma once

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/planned_update.hpp"
#include "plugin/observer/problems.hpp"
#include "policy_core/status/status.hpp"

namespace shunt::plugin {

/// Sends changes to Slurm, in a way that waives no limit and never undoes anybody's edit. The note
/// goes first, so that whichever call fails, the note explains the job.
class Updater {
 public:
  Updater(Controller& controller, Gate& gate, Problems& problems, JobCounts& counts)
      : controller_(controller), gate_(gate), problems_(problems), counts_(counts) {}

  /// Begins a round, for jobs that were read from `seen` on.
  void begin(Seconds seen);
  /// Whether the round has taken too long, or the controller has fallen silent.
  bool is_over() const { return round_.due(controller_.now()); }
  /// Returns whether the change was made, and then makes it to `job` too.
  bool apply(QueuedJob& job, const PlannedUpdate& update);
  /// Sends an update with nothing in it, after which Slurm works out the job's priority anew.
  void touch(const QueuedJob& job) { send(job, {.id = job.id}, seen_); }

 private:
  UpdateResult send(const QueuedJob& job, const JobUpdate& update, Seconds seen);
  /// `placement` is cut down to what was made of it.
  UpdateResult send_all(const QueuedJob& job, const PlannedUpdate& update, Placement& placement);
  void record(QueuedJob& job, const PlannedUpdate& update, const Placement& placement);

  Controller& controller_;
  Gate& gate_;
  Problems& problems_;
  JobCounts& counts_;

  Seconds seen_{};
  Timer round_;  ///< When it is due, the rest of the round is dropped.
};

}  // namespace shunt::plugin
