#pragma once

#include "plugin/callbacks/job_changes.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// All that is to happen to one job.
struct JobChange {
  Placement placement;
  std::optional<std::int64_t> site_factor;
  std::string admin_comment;
  /// Set if the move is safe without the rest of the placement: the comment for that case.
  std::optional<std::string> comment_if_only_moved;
};

/// Puts a revision in Slurm's terms. `request` is the job's, as it was reported.
JobChange change_for(const Revision& revision, const QueuedJob& job, const JobRequest& request,
                     const Config& config, const Router& router, Seconds now);

/// One revision for each job, since a change rests on the job as it was polled.
std::vector<Revision> merged(const std::vector<Revision>& revisions);

/// What routed jobs need after somebody's edit: a note that tells the truth, and their own limit
/// and QOS back once they have been moved. That also finds moves for which `edits` has no record.
std::unordered_map<JobId, JobChange> changes_after_edits(const Edits& edits,
                                                         std::span<const QueuedJob> jobs,
                                                         const Cluster& cluster);

}  // namespace shunt::plugin
