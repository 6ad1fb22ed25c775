#include "plugin/observer/updater.hpp"

#include <fmt/core.h>

#include <utility>

namespace shunt::plugin {
namespace {

using Answer = UpdateResult::Kind;

/// Meanwhile the observer neither polls nor reports.
constexpr Seconds kLongestRound{20};

}  // namespace

void Updater::begin(const ClusterView& view, Seconds polled) {
  polled_ = polled;
  round_.set(controller_.now(), kLongestRound);
  moves_clear_age_ = view.directory && view.directory->update_clears_age;
}

UpdateResult Updater::send(const QueuedJob& job, const JobUpdate& update, Seconds seen) {
  gate_.changes().announce(job, seen);
  try {
    return controller_.update_job(update);
  } catch (const std::exception& silence) {
    round_ = {};  // Each further try would wait as long.
    return {Answer::refused, silence.what()};
  }
}

UpdateResult Updater::send_as_administrator(const QueuedJob& job, const JobChange& change) {
  UpdateResult result =
      send(job, {job.id, change.placement, std::nullopt, change.site_factor, change.admin_comment},
           polled_);
  // Slurm writes the comment before its last checks.
  if (result.kind == Answer::refused && !round_.due(controller_.now())) {
    send(job, {.id = job.id, .admin_comment = job.admin_comment}, polled_);
  }
  return result;
}

/// A limit or QOS that an administrator sets exempts the job from MaxTime and MaxWall. The owner
/// may not write the note, though, so it follows.
UpdateResult Updater::send_as_owner(const QueuedJob& job, const JobChange& change) {
  UpdateResult result = send(job, {job.id, change.placement, job.user}, polled_);
  if (result.kind == Answer::done) {
    send(job, {job.id, {}, std::nullopt, change.site_factor, change.admin_comment}, kUnlimited);
  }
  return result;
}

bool Updater::apply(const QueuedJob& job, const JobChange& change) {
  if (round_.due(controller_.now())) return false;
  const Placement& placement = change.placement;
  const bool as_owner = placement.limit_minutes || placement.least_minutes || placement.qos;
  const UpdateResult result =
      as_owner ? send_as_owner(job, change) : send_as_administrator(job, change);
  if (result.kind == Answer::overtaken) return false;
  if (result.kind == Answer::refused) {
    // Another plugin, or AllocNodes, may bar the owner's request.
    if (change.comment_if_only_moved && !round_.due(controller_.now())) {
      return apply(job,
                   {{placement.partitions}, change.site_factor, *change.comment_if_only_moved});
    }
    ++counts_.revisions_refused;
    problems_.mention(Topic::revising,
                      fmt::format("job {} stays as it is: {}", job.id, result.why));
    return false;
  }
  gate_.routed_jobs().update(job, change.admin_comment);
  moved_earlier_.erase(job.id);
  if (placement.limit_minutes) ++counts_.limits_revised;
  if (change.site_factor) ++counts_.nudges_revised;
  if (!placement.partitions.empty()) {
    ++counts_.moved;
    problems_.inform(fmt::format("moved job {} to {}", job.id, placement.partitions));
  }
  const bool loses_age = !placement.partitions.empty() || placement.qos || !job.accrues;
  if (moves_clear_age_ && loses_age && job.pending != Pending::held) moved_now_.insert(job.id);
  return true;
}

void Updater::restore_priorities(std::span<const QueuedJob> jobs) {
  for (const QueuedJob& job : jobs) {
    if (job.phase != JobPhase::waiting || !moved_earlier_.contains(job.id)) continue;
    if (job.accrues && !round_.due(controller_.now())) {
      send(job, {.id = job.id}, polled_);
    } else {
      moved_now_.insert(job.id);
    }
  }
  moved_earlier_ = std::exchange(moved_now_, {});
}

}  // namespace shunt::plugin
