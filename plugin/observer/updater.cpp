#include "plugin/observer/updater.hpp"

#include <fmt/core.h>

#include "plugin/notes/placement.hpp"

namespace shunt::plugin {
namespace {

using Answer = UpdateResult::Kind;

/// Meanwhile the observer neither polls nor reports.
constexpr Seconds kLongestRound{20};

}  // namespace

void Updater::begin(Seconds seen) {
  seen_ = seen;
  round_.set(controller_.now(), kLongestRound);
}

UpdateResult Updater::send(const QueuedJob& job, const JobUpdate& update, Seconds seen) {
  gate_.edits().announce(job, seen);
  try {
    return controller_.update_job(update);
  } catch (const std::exception& silence) {
    round_ = {};  // Each further try would wait as long.
    return {Answer::refused, silence.what()};
  }
}

UpdateResult Updater::send_all(const QueuedJob& job, const PlannedUpdate& update,
                               Placement& placement) {
  // A limit or QOS that an administrator sets exempts the job from MaxTime and MaxWall, so those
  // are sent as the owner's own. The owner may not write the note, though.
  const bool as_owner = placement.limit_minutes || placement.least_minutes || placement.qos;
  UpdateResult result = send(job,
                             {job.id, as_owner ? Placement{} : placement, std::nullopt,
                              update.site_factor, update.admin_comment},
                             seen_);
  if (result.kind == Answer::overtaken) return result;
  if (as_owner && result.kind == Answer::done) {
    result = send(job, {job.id, placement, job.user}, seen_);
    // Another plugin, or AllocNodes, may bar the owner's request.
    if (result.kind == Answer::refused && update.is_safe_in_part && !is_over()) {
      placement = {placement.partitions};
      result = send(job, {job.id, placement}, seen_);
    }
  }
  // Slurm writes the comment before its last checks.
  if (result.kind != Answer::done && !is_over()) {
    const auto site_factor = update.site_factor ? std::optional(job.site_factor) : std::nullopt;
    send(job, {job.id, {}, std::nullopt, site_factor, job.admin_comment}, kUnlimited);
  }
  return result;
}

bool Updater::apply(QueuedJob& job, const PlannedUpdate& update) {
  if (is_over()) return false;
  Placement placement = update.placement;
  const UpdateResult result = send_all(job, update, placement);
  if (result.kind == Answer::done) record(job, update, placement);
  if (result.kind == Answer::refused) {
    ++counts_.revisions_refused;
    problems_.mention(Topic::revising,
                      fmt::format("job {} stays as it is: {}", job.id, result.why));
  }
  return result.kind == Answer::done;
}

void Updater::record(QueuedJob& job, const PlannedUpdate& update, const Placement& placement) {
  if (!placement.partitions.empty() && !same_names(placement.partitions, job.partitions)) {
    job.partitions = placement.partitions;
    ++counts_.moved;
    problems_.inform(fmt::format("moved job {} to {}", job.id, placement.partitions));
  }
  if (const auto minutes = placement.limit_minutes) {
    job.time_limit = *minutes == INFINITE ? kUnlimited : std::chrono::minutes{*minutes};
    ++counts_.limits_revised;
  }
  if (update.site_factor) {
    job.site_factor = *update.site_factor;
    ++counts_.nudges_revised;
  }
  job.least_minutes = placement.least_minutes.value_or(job.least_minutes);
  job.qos = placement.qos.value_or(job.qos);
  job.admin_comment = update.admin_comment;
  gate_.routed_jobs().update(job);
}

}  // namespace shunt::plugin
