#pragma once

#include <span>
#include <unordered_set>

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/job_change.hpp"
#include "plugin/observer/problems.hpp"
#include "policy_core/status/status.hpp"

namespace shunt::plugin {

/// Sends changes to Slurm, in a way that waives no limit and never undoes anybody's edit.
class Updater {
 public:
  Updater(Controller& controller, Gate& gate, Problems& problems, JobCounts& counts)
      : controller_(controller), gate_(gate), problems_(problems), counts_(counts) {}

  /// Begins a round, for the jobs of the poll that started at `polled`.
  void begin(const ClusterView& view, Seconds polled);
  /// Returns whether all of the change was made.
  bool apply(const QueuedJob& job, const JobChange& change);
  /// Ends the round. A move makes Slurm work out the job's priority without its age. Once the age
  /// is back, any update restores the priority, which would otherwise take minutes.
  void restore_priorities(std::span<const QueuedJob> jobs);

 private:
  UpdateResult send(const QueuedJob& job, const JobUpdate& update, Seconds seen);
  UpdateResult send_as_administrator(const QueuedJob& job, const JobChange& change);
  UpdateResult send_as_owner(const QueuedJob& job, const JobChange& change);

  Controller& controller_;
  Gate& gate_;
  Problems& problems_;
  JobCounts& counts_;

  Seconds polled_{};
  Timer round_;  ///< When it is due, the rest of the round is dropped.
  bool moves_clear_age_ = false;
  std::unordered_set<JobId> moved_now_;
  std::unordered_set<JobId> moved_earlier_;
};

}  // namespace shunt::plugin
