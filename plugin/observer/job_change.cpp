#include "plugin/observer/job_change.hpp"

#include "plugin/callbacks/corrections.hpp"
#include "plugin/callbacks/placement.hpp"

namespace shunt::plugin {
namespace {

JobNote left_alone(Outcome outcome, Seconds size) {
  return {.reason = to_string(outcome), .size = size};
}

void change_limit(Seconds limit, const QueuedJob& job, const JobRequest& request,
                  const Cluster& cluster, JobNote& note, Placement& placement) {
  const std::uint32_t minutes = whole_minutes(limit);
  const std::uint32_t least = asked_least_minutes(note, job.least_minutes);
  placement.limit_minutes = note.given_minutes = minutes;
  note.has_limit = request.time_limit.has_value();
  if (request.time_limit) {
    note.asked_minutes = whole_minutes(*request.time_limit);
    if (minutes == note.asked_minutes) note.given_minutes.reset();
  }
  if (least == 0) return;
  // Slurm compares a running job's new limit with the --time-min of the request, and keeps the old.
  placement.least_minutes =
      job.phase == JobPhase::waiting ? stretch_least_minutes(cluster, least, note) : least;
}

void take_edited_limit(const Edit& edit, const QueuedJob& job, JobNote& note) {
  if (!edit.asked_minutes || !job.time_limit ||
      whole_minutes(*job.time_limit) != edit.given_minutes) {
    return;
  }
  note.has_limit = true;
  note.asked_minutes = *edit.asked_minutes;
  note.given_minutes = edit.given_minutes;
  if (note.given_minutes == note.asked_minutes) note.given_minutes.reset();
}

std::optional<JobChange> change_after(const Edit* edit, const QueuedJob& job,
                                      const Cluster& cluster) {
  const bool waits = job.phase == JobPhase::waiting;
  const bool matters = waits || (job.phase == JobPhase::running && edit != nullptr);
  const auto earlier = matters ? find_note(job.admin_comment) : std::nullopt;
  if (!earlier || !earlier->routed()) return std::nullopt;
  bool released = waits && !same_names(earlier->partitions, job.partitions);
  if (edit == nullptr && !released) return std::nullopt;

  JobNote note = still_in_force(*earlier, job);
  if (edit != nullptr) {
    take_edited_limit(*edit, job, note);
    if (waits && same_names(edit->partitions, job.partitions)) {
      released = edit->named;
      note.partitions = job.partitions;
    }
  }
  JobChange change;
  if (released) {
    change.placement = correct_move(cluster, note, job.partitions);
    const std::int32_t nudge = note.nudge;
    note = left_alone(Outcome::explicit_partition, note.size);
    note.nudge = nudge;
  }
  change.admin_comment = with_note(job.admin_comment, note);
  return change.admin_comment != job.admin_comment ? std::optional(change) : std::nullopt;
}

}  // namespace

JobChange change_for(const Revision& revision, const QueuedJob& job, const JobRequest& request,
                     const Config& config, const Router& router, Seconds now) {
  const Cluster& cluster = router.cluster();
  JobChange change;
  JobNote note;
  if (const auto earlier = find_note(job.admin_comment)) {
    note = still_in_force(*earlier, job);
  } else {
    const Decision decision = router.explain(request, now).decision;
    note = left_alone(decision.outcome, decision.size);
  }
  if (revision.nudge) {
    change.site_factor = job.site_factor - note.nudge + *revision.nudge;
    note.nudge = *revision.nudge;
  }
  Placement& placement = change.placement;
  if (revision.moves()) {
    placement.partitions = partition_names(cluster, revision.partitions, revision.with_default);
    note.partitions = placement.partitions;
    note.policy = config.policy.name;
    note.reason = revision.reason;
    ++note.moves;
    if (const Partition* home = default_partition(cluster); note.home.empty() && home != nullptr) {
      note.home = home->name;
    }
  }
  if (revision.qos) note.qos = placement.qos.emplace(*revision.qos);
  if (revision.time_limit) {
    if (revision.moves() && !placement.qos && revision.time_limit < job.time_limit) {
      change.comment_if_only_moved = with_note(job.admin_comment, note);
    }
    change_limit(*revision.time_limit, job, request, cluster, note, placement);
  }
  change.admin_comment = with_note(job.admin_comment, note);
  return change;
}

std::vector<Revision> merged(const std::vector<Revision>& revisions) {
  std::vector<Revision> all;
  std::unordered_map<std::uint64_t, std::size_t> positions;
  for (const Revision& revision : revisions) {
    const auto [position, is_new] = positions.try_emplace(revision.id, all.size());
    if (is_new) {
      all.push_back(revision);
      continue;
    }
    Revision& both = all[position->second];
    const auto nudge = revision.nudge ? revision.nudge : both.nudge;
    if (revision.moves() || revision.time_limit || revision.qos) both = revision;
    both.nudge = nudge;
  }
  return all;
}

std::unordered_map<JobId, JobChange> changes_after_edits(const Edits& edits,
                                                         std::span<const QueuedJob> jobs,
                                                         const Cluster& cluster) {
  std::unordered_map<JobId, JobChange> changes;
  for (const QueuedJob& job : jobs) {
    auto edit = edits.find(job.id);
    if (edit == edits.end()) edit = edits.find(job.submission);
    if (auto change = change_after(edit != edits.end() ? &edit->second : nullptr, job, cluster)) {
      changes.emplace(job.id, std::move(*change));
    }
  }
  return changes;
}

}  // namespace shunt::plugin
