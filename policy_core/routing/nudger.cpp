#include "policy_core/routing/nudger.hpp"

#include <cmath>
#include <utility>

namespace shunt {
namespace {

/// The usual wait is a running mean over about this many starts.
constexpr double kStartsRemembered = 1000;
/// The pace of growth follows it in steps, for all jobs at once. Otherwise a job's next update
/// would depend on how often its host reports it.
constexpr double kDriftOfPace = 0.2;

}  // namespace

void Nudger::set_scale(const NudgeScale& scale, bool withdrawn, Seconds now) {
  if (scale_ == scale && withdrawn_ == withdrawn) return;
  scale_ = scale;
  withdrawn_ = withdrawn;
  plan_all(now);
}

void Nudger::take(const JobReport& report, TrackedJob& tracked, bool allowed, const JobSizer& sizer,
                  Seconds now) {
  const JobRequest& request = report.request;
  // A job that started between two polls was never seen waiting.
  if (report.phase == JobPhase::running && scale_.max() > 0 &&
      (tracked.nudge || report.newly_submitted)) {
    const Seconds since = tracked.nudge ? tracked.nudge->since : report.submit;
    forget(tracked);
    note_wait(std::max(Seconds{0}, report.start - since), now);
  }
  const bool has_points = report.nudge.value_or(0) != 0;
  if (report.phase != JobPhase::waiting || !report.revisable ||
      (!has_points && (!allowed || scale_.max() == 0))) {
    if (std::exchange(tracked.shown_nudge, 0) != 0) jobs_.confirm(tracked);
    return forget(tracked);
  }

  const bool is_new = !tracked.nudge;
  NudgeRecord& job = is_new ? tracked.nudge.emplace() : *tracked.nudge;
  const Seconds limit = sizer.limit_of(request);
  // An edit can also come between the submission and the first poll.
  const bool resized = is_new || limit != job.limit || request.cpus != job.cpus;
  // Each task of an array that ends tells how long the waiting ones will take.
  if (resized || request.array_tasks != job.tasks) job.work = sizer.work(request);
  if (is_new) {
    job.since = report.submit;
    if (report.newly_submitted) job.points = scale_.for_work(job.work);
  }
  // Otherwise a user could keep jobs on hold until they had the maximum.
  if (report.pending == Pending::held) {
    job.since = kUnlimited;
  } else if (job.since == kUnlimited) {
    job.since = now;
  }
  job.points = std::max(report.nudge.value_or(job.points), 0);
  if (std::exchange(tracked.shown_nudge, job.points) != job.points) jobs_.confirm(tracked);
  job.allowed = allowed;
  job.limit = limit;
  job.cpus = request.cpus;
  job.tasks = request.array_tasks;
  job.may_be_too_high |= resized;
  // The doubt is settled once there is nothing to send. After that, a slower pace lowers no nudge.
  job.may_be_too_high &= update_for(job, now).has_value();
  set_due(report.id, job, next_update(job, now));
}

void Nudger::forget(TrackedJob& job) {
  if (job.nudge) set_due(job.ticket.id, *job.nudge, kUnlimited);
  job.nudge.reset();
}

void Nudger::note_wait(Seconds wait, Seconds now) {
  usual_wait_ += (wait - usual_wait_) / kStartsRemembered;
  const double drift = scale_.time_to_max(usual_wait_) / scale_.time_to_max(planned_wait_);
  if (std::abs(drift - 1) < kDriftOfPace) return;
  planned_wait_ = usual_wait_;
  plan_all(now);
}

void Nudger::plan_all(Seconds now) {
  for (auto& [id, job] : jobs_.jobs()) {
    if (job.nudge) set_due(id, *job.nudge, next_update(*job.nudge, now));
  }
}

void Nudger::revise(Seconds now, std::size_t most, std::vector<Revision>& revisions) {
  if (quiet_until() > now) return;
  std::unordered_map<std::uint64_t, std::size_t> revised;
  for (std::size_t i = 0; i < revisions.size(); ++i) revised.emplace(revisions[i].id, i);
  while (most > 0 && quiet_until() <= now) {
    const std::uint64_t id = agenda_.begin()->second;
    TrackedJob& tracked = jobs_.at(id);
    NudgeRecord& job = tracked.nudge.value();
    const auto other = revised.find(id);
    if (tracked.readiness != Readiness::ready && other == revised.end()) {
      set_due(id, job, std::max(tracked.ready_at, now + Seconds{1}));
      continue;
    }
    if (const auto points = update_for(job, now)) {
      if (other != revised.end()) {
        revisions[other->second].nudge = points;
      } else {
        revisions.push_back({.id = id,
                             .nudge = points,
                             .reason = *points > job.points ? "nudge raised" : "nudge lowered"});
        jobs_.await_confirmation(tracked, now);
        --most;
      }
      job.points = *points;
    }
    set_due(id, job, std::max(next_update(job, now), now + Seconds{1}));
  }
}

std::optional<std::int32_t> Nudger::update_for(const NudgeRecord& job, Seconds now) const {
  if (withdrawn_ || scale_.max() == 0 || !job.allowed)
    return job.points != 0 ? std::optional(0) : std::nullopt;
  const std::int32_t earned = scale_.grown(scale_.for_work(job.work),
                                           (now - job.since) / scale_.time_to_max(planned_wait_));
  const bool too_low = job.points < scale_.max() && earned >= scale_.next_step(job.points);
  const bool too_high =
      job.points > scale_.max() || (job.may_be_too_high && job.points > scale_.next_step(earned));
  return too_low || too_high ? std::optional(earned) : std::nullopt;
}

Seconds Nudger::next_update(const NudgeRecord& job, Seconds now) const {
  if (update_for(job, now)) return std::min(job.due, now);
  if (withdrawn_ || !job.allowed || job.points >= scale_.max() || job.since == kUnlimited)
    return kUnlimited;
  const double part = scale_.part_to_reach(scale_.for_work(job.work), scale_.next_step(job.points));
  return job.since + part * scale_.time_to_max(planned_wait_);
}

void Nudger::set_due(std::uint64_t id, NudgeRecord& job, Seconds due) {
  if (due == job.due) return;
  if (job.due != kUnlimited) agenda_.erase({job.due, id});
  job.due = due;
  if (due != kUnlimited) agenda_.emplace(due, id);
}

}  // namespace shunt
