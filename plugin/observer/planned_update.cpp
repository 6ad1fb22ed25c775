#include "plugin/observer/planned_update.hpp"

#include <algorithm>
#include <utility>

#include "plugin/notes/asked_and_given.hpp"
#include "plugin/notes/corrections.hpp"
#include "plugin/notes/placement.hpp"
#include "policy_core/routing/mode.hpp"

namespace shunt::plugin {
namespace {

JobNote left_alone(Outcome outcome, Seconds size) {
  return {.reason = to_string(outcome), .size = size};
}

void change_limit(const Revision& revision, const JobRequest& request, std::uint32_t least_minutes,
                  JobNote& note, Placement& placement) {
  const std::uint32_t minutes = whole_minutes(revision.time_limit.value_or(kUnlimited));
  placement.limit_minutes = note.given_minutes = minutes;
  note.has_limit = request.time_limit.has_value();
  if (request.time_limit) {
    note.asked_minutes = whole_minutes(*request.time_limit);
    if (minutes == note.asked_minutes) note.given_minutes.reset();
  }
  if (least_minutes > 0)
    placement.least_minutes = stretch_least_minutes(least_minutes, revision.stretch, note);
}

/// The Router takes the job's own QOS to be its user's default. From here on it is the home's.
void give_back_home_qos(const QueuedJob& job, const Cluster& cluster, JobNote& note,
                        Placement& placement) {
  const Partition* home = partition_named(cluster, note.home);
  if (home == nullptr || home->qos.empty()) return;
  placement.qos = home->qos;
  note.qos = {};
  if (note.was && job.qos == home->qos) note.was->qos = {};
}

/// The job's edits that Slurm has accepted, as far as its record tells. Oldest first.
std::vector<const Edit*> accepted_edits(const Edits& edits, const QueuedJob& job) {
  const auto shows = [&](const Edit& edit) {
    return edit.address.covers(job.id, job.submission, job.task) &&
           (edit.partitions.empty() || same_names(edit.partitions, job.partitions)) &&
           (!edit.sent_minutes ||
            (job.time_limit && whole_minutes(*job.time_limit) == edit.sent_minutes));
  };
  std::vector<const Edit*> found;
  for (const JobId id : {job.submission, job.id}) {
    const auto known = edits.find(id);
    if (known == edits.end()) continue;
    for (const Edit& edit : known->second) {
      if (shows(edit)) found.push_back(&edit);
    }
  }
  std::ranges::stable_sort(found, {}, &Edit::time);
  return found;
}

}  // namespace

PlannedUpdate update_for(const Revision& revision, const QueuedJob& job, const JobRequest& request,
                         const Config& config, const Router& router, Seconds now) {
  const Cluster& cluster = router.cluster();
  const auto terms = AskedAndGiven::of(job, runs_trial(config.plugin));
  const auto unnoted = [&] {
    const Decision decision = router.explain(request, now).decision;
    return left_alone(decision.outcome, decision.size);
  };
  JobNote note = terms ? terms->note() : unnoted();
  PlannedUpdate update;
  if (revision.nudge) {
    update.site_factor = job.site_factor - note.nudge + *revision.nudge;
    note.nudge = *revision.nudge;
  }
  Placement& placement = update.placement;
  std::string avoided(note.avoided);
  if (terms && (revision.moves() || revision.time_limit || revision.qos)) {
    placement.partitions =
        revision.moves() ? partition_names(cluster, revision.partitions, revision.with_default)
                         : job.partitions;
    for (const PartitionIndex p : revision.avoid) {
      const std::string& name = cluster.partitions[p].name;
      if (!lists(avoided, name)) avoided.append(avoided.empty() ? "" : ",").append(name);
    }
    note.was = terms->grant();
    note.partitions = placement.partitions;
    note.policy = config.policy.name;
    note.reason = revision.reason;
    note.home = home_of(note, cluster);
    note.avoided = avoided;
    note.paused = revision.pauses;
    note.moves += revision.moves() ? 1 : 0;
    if (revision.qos) note.qos = placement.qos.emplace(*revision.qos);
    if (revision.qos && revision.pauses && note.came_with_home_qos)
      give_back_home_qos(job, cluster, note, placement);
    if (revision.time_limit)
      change_limit(revision, request, terms->asked_least_minutes(), note, placement);
    update.is_safe_in_part =
        revision.moves() && !revision.qos && revision.time_limit < job.time_limit;
  }
  update.admin_comment = with_note(job.admin_comment, note);
  return update;
}

std::optional<PlannedUpdate> update_after(const Edits& edits, const QueuedJob& job,
                                          const ClusterView& view) {
  const auto terms = job.phase == JobPhase::waiting ? AskedAndGiven::of(job) : std::nullopt;
  if (!terms || !terms->note().routed()) return std::nullopt;
  JobNote note = terms->note();
  bool released = terms->has_been_moved();
  const std::vector<const Edit*> accepted = accepted_edits(edits, job);
  if (accepted.empty() && !released && !terms->is_unsettled()) return std::nullopt;

  for (const Edit* edit : accepted) {
    if (edit->asked_minutes) {
      note.has_limit = true;
      note.asked_minutes = *edit->asked_minutes;
      note.given_minutes =
          edit->sent_minutes != edit->asked_minutes ? edit->sent_minutes : std::nullopt;
    }
    if (edit->partitions.empty()) continue;
    released = edit->named;
    note.partitions = job.partitions;
    // It was sent home only so that the edit would go through.
    note.paused = !edit->asked_minutes;
  }
  PlannedUpdate update;
  if (released) {
    // An edit that names the list that the job had may have been refused, and then it needs its
    // stretch.
    if (!same_names(terms->note().partitions, job.partitions)) {
      const JobNeeds& needs = job.needs ? *job.needs : JobNeeds();
      update.placement =
          correct_move(view, {note, job.user, needs.account, needs.excluded_nodes}, job.partitions);
      // The edit itself has brought the exclusions, unless the job was too new to be told from
      // others.
      if (!needs.excluded_nodes.empty() && !accepted.empty())
        update.placement.excluded_nodes.clear();
      if (update.placement != Placement{}) update.placement.partitions = job.partitions;
    }
    const JobNote routed = std::exchange(note, left_alone(Outcome::explicit_partition, note.size));
    note.nudge = routed.nudge;
    note.gpu_type = routed.gpu_type;
    note.began_in_shadow = routed.began_in_shadow;
  }
  update.admin_comment = with_note(job.admin_comment, note);
  return update.admin_comment != job.admin_comment ? std::optional(update) : std::nullopt;
}

}  // namespace shunt::plugin
