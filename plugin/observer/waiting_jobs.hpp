#pragma once

#include <set>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "plugin/observer/updater.hpp"

namespace shunt::plugin {

/// The jobs that one poll has read.
struct JobReading {
  Seconds time{};  ///< When it began.
  std::vector<QueuedJob> jobs;
  /// Set unless it is the whole queue: the ids that were asked for.
  std::optional<std::vector<JobId>> asked_for;
};

/// Looks after the waiting jobs from one poll to the next: it keeps their notes true, and carries
/// out the Router's revisions.
class WaitingJobs {
 public:
  WaitingJobs(Controller& controller, Gate& gate, Problems& problems, JobCounts& counts)
      : controller_(controller),
        gate_(gate),
        counts_(counts),
        updater_(controller, gate, problems, counts) {}

  /// The few that are worth reading between two polls of the whole queue: those that somebody has
  /// edited, and those that Shunt has changed lately.
  std::vector<JobId> to_follow() const;
  /// Whether an edit awaits a poll, because its array is too large for to_follow().
  bool has_edited_large_array() const;

  /// Begins a round. It brings the notes in `reading` up to date, and returns the jobs that the
  /// Router must not revise until they have been read again.
  std::unordered_set<JobId> take(JobReading& reading, const ClusterView& view);
  /// Ends the round.
  void revise(const Routing& routing);

  /// How many have something that they would not have without Shunt.
  std::uint64_t count_changed(const Cluster& cluster) const;

 private:
  /// True if another program had replaced the note.
  bool bring_back_note(QueuedJob& job, const Cluster& cluster) const;
  bool is_unchanged(const QueuedJob& job);
  void apply(const Revision& revision, const Routing& routing);
  bool apply(QueuedJob& job, const PlannedUpdate& update);
  void restore_priorities();

  Controller& controller_;
  Gate& gate_;
  JobCounts& counts_;
  Updater updater_;

  std::unordered_map<JobId, QueuedJob> jobs_;
  std::unordered_map<JobId, Seconds> followed_;  ///< Updated jobs, and until when to watch each.
  std::unordered_set<JobId> large_arrays_;       ///< Too costly to follow, so left to the polls.
  std::unordered_set<JobId> without_age_;        ///< See restore_priorities().

  // Of the current round.
  bool moves_clear_age_ = false;
  std::unordered_set<JobId> just_read_;
  std::set<JobId> with_unwritten_note_;
};

}  // namespace shunt::plugin
