#pragma once

#include "plugin/callbacks/pending_edits.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// All that is to happen to one waiting job.
struct PlannedUpdate {
  /// It always names the partitions, if it has anything. See Gate::modify().
  Placement placement;
  std::optional<std::int64_t> site_factor;
  std::string admin_comment;
  /// The partitions may be changed alone if the rest is refused, since the limit would only go
  /// down.
  bool is_safe_in_part = false;
};

/// Puts a revision in Slurm's terms. `request` is the job's, as it was reported.
PlannedUpdate update_for(const Revision& revision, const QueuedJob& job, const JobRequest& request,
                         const Config& config, const Router& router, Seconds now);

/// What a waiting job needs after an edit, or after an update by Shunt: a note that tells the
/// truth, and its own limit and QOS back if somebody has moved it. Nothing if it needs nothing.
std::optional<PlannedUpdate> update_after(const Edits& edits, const QueuedJob& job,
                                          const ClusterView& view);

}  // namespace shunt::plugin
