#pragma once

#include "plugin/controller.hpp"
#include "policy_core/status/job_note.hpp"

namespace shunt::plugin {

/// What a job's user asked for, and what Shunt has given in its place. It is read from the job's
/// note, and holds only what the job still has: anything else is somebody's later edit, or an
/// update that did not go through. It points into the job.
class AskedAndGiven {
 public:
  /// Nothing for a job without a note. In a trial, a job that was only watched may be routed later.
  static std::optional<AskedAndGiven> of(const QueuedJob& job, bool in_trial = false);

  /// True to the job, and without an EarlierGrant.
  const JobNote& note() const { return note_; }
  /// Whether the job is where Shunt put it, and nobody has named other partitions for it since.
  bool is_routed() const { return note_.routed() && !moved_away_; }
  /// Whether somebody has taken it from where Shunt put it, which the note does not say yet.
  bool has_been_moved() const { return note_.routed() && moved_away_; }
  /// Whether the note was written for an update, and no poll has shown the outcome before.
  bool is_unsettled() const { return unsettled_; }
  /// Whether the job has anything that it would not have without Shunt.
  bool is_changed(const Cluster& cluster) const;

  /// Nothing if the user stated none.
  std::optional<Seconds> asked_limit(const Cluster& cluster) const;
  /// Zero if the user stated no --time-min.
  std::uint32_t asked_least_minutes() const {
    return note_.least_minutes > 0 ? note_.least_minutes : job_->least_minutes;
  }
  /// For the note that goes before an update.
  EarlierGrant grant() const;

 private:
  AskedAndGiven(const QueuedJob& job, const JobNote& written, bool in_trial);

  const QueuedJob* job_;
  JobNote note_;
  bool moved_away_ = false;
  bool unsettled_;
};

/// Where the job is now: all its partitions while it waits, and afterwards the one where it
/// started.
std::string_view current_names(const QueuedJob& job);

/// The first release recorded no home, and routed only jobs of the default partition.
std::string_view home_of(const JobNote& note, const Cluster& cluster);

}  // namespace shunt::plugin
