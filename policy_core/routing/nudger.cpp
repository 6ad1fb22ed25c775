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
/// An update that the host did not apply is repeated after a pause, which doubles each time.
constexpr Seconds kFirstNudgePause = std::chrono::minutes{1};
constexpr std::uint8_t kMostNudgePauseDoublings = 10;

}  // namespace

void Nudger::set_scale(const NudgeScale& scale) {
  if (std::exchange(scale_, scale) == scale) return;
  for (auto& [id, job] : jobs_) set_due(id, job, scale_.max() > 0 ? job.not_before : kUnlimited);
}

void Nudger::take(const JobReport& report, bool allowed, const JobSizer& sizer, Seconds now) {
  const JobRequest& request = report.request;
  if (report.phase != JobPhase::waiting || !report.revisable || !allowed) {
    const auto known = jobs_.find(report.id);
    const bool waited = known != jobs_.end();
    // A job that started between two polls was never seen waiting.
    if (report.phase == JobPhase::running && (waited || report.newly_submitted)) {
      const Seconds since = waited ? known->second.since : report.submit;
      note_wait(std::max(Seconds{0}, report.start - since), now);
    }
    if (!waited) return;
    set_due(report.id, known->second, kUnlimited);
    jobs_.erase(known);
    return;
  }

  const auto [slot, is_new] = jobs_.try_emplace(report.id);
  Job& job = slot->second;
  const Seconds limit = sizer.limit_of(request);
  const bool resized = !is_new && (limit != job.limit || request.cpus != job.cpus);
  // Each task of an array that ends tells how long the waiting ones will take.
  if (is_new || resized || request.array_tasks != job.tasks) job.work = sizer.work(request);
  if (is_new) {
    job.since = report.submit;
    if (report.newly_submitted) job.nudge = scale_.for_work(job.work);
  }
  // Otherwise a user could keep jobs on hold until they had the maximum.
  if (report.pending == Pending::held) {
    job.since = kUnlimited;
  } else if (job.since == kUnlimited) {
    job.since = now;
  }
  if (report.nudge.value_or(job.last_sent) == job.last_sent) job.unapplied = 0;
  job.nudge = std::clamp(report.nudge.value_or(job.nudge), 0, scale_.max() + 1);
  job.limit = limit;
  job.cpus = request.cpus;
  job.tasks = request.array_tasks;
  job.resized |= resized;
  job.reported = true;
  set_due(report.id, job, next_update(job, now));
}

void Nudger::note_wait(Seconds wait, Seconds now) {
  usual_wait_ += (wait - usual_wait_) / kStartsRemembered;
  const double drift = scale_.time_to_max(usual_wait_) / scale_.time_to_max(planned_wait_);
  if (std::abs(drift - 1) < kDriftOfPace) return;
  planned_wait_ = usual_wait_;
  for (auto& [id, job] : jobs_) set_due(id, job, next_update(job, now));
}

void Nudger::drop_unreported() {
  for (auto slot = jobs_.begin(); slot != jobs_.end();) {
    if (std::exchange(slot->second.reported, false)) {
      ++slot;
    } else {
      set_due(slot->first, slot->second, kUnlimited);
      slot = jobs_.erase(slot);
    }
  }
}

void Nudger::revise(Seconds now, std::size_t most, std::vector<Revision>& revisions) {
  if (quiet_until() > now) return;
  std::unordered_map<std::uint64_t, std::size_t> revised;
  for (std::size_t i = 0; i < revisions.size(); ++i) revised.emplace(revisions[i].id, i);
  while (most > 0 && quiet_until() <= now) {
    const std::uint64_t id = agenda_.begin()->second;
    Job& job = jobs_.at(id);
    if (const auto nudge = update_for(job, now)) {
      if (const auto other = revised.find(id); other != revised.end()) {
        revisions[other->second].nudge = nudge;
      } else {
        revisions.push_back({.id = id,
                             .nudge = nudge,
                             .reason = *nudge > job.nudge ? "nudge raised" : "nudge lowered"});
        --most;
      }
      job.nudge = job.last_sent = *nudge;
      job.resized = false;
      job.not_before = now + kFirstNudgePause * std::exp2(job.unapplied);
      if (job.unapplied < kMostNudgePauseDoublings) ++job.unapplied;
    }
    set_due(id, job, std::max(next_update(job, now), now + Seconds{1}));
  }
}

std::optional<std::int32_t> Nudger::update_for(const Job& job, Seconds now) const {
  if (scale_.max() == 0) return std::nullopt;
  const std::int32_t earned = scale_.grown(scale_.for_work(job.work),
                                           (now - job.since) / scale_.time_to_max(planned_wait_));
  const bool too_low = job.nudge < scale_.max() && earned >= scale_.next_step(job.nudge);
  const bool too_high =
      job.nudge > scale_.max() || (job.resized && job.nudge > scale_.next_step(earned));
  return too_low || too_high ? std::optional(earned) : std::nullopt;
}

Seconds Nudger::next_update(const Job& job, Seconds now) const {
  if (update_for(job, now)) return std::max(job.not_before, std::min(job.due, now));
  if (job.nudge >= scale_.max() || job.since == kUnlimited) return kUnlimited;
  const double part = scale_.part_to_reach(scale_.for_work(job.work), scale_.next_step(job.nudge));
  return std::max(job.not_before, job.since + part * scale_.time_to_max(planned_wait_));
}

void Nudger::set_due(std::uint64_t id, Job& job, Seconds due) {
  if (due == job.due) return;
  if (job.due != kUnlimited) agenda_.erase({job.due, id});
  job.due = due;
  if (due != kUnlimited) agenda_.emplace(due, id);
}

}  // namespace shunt
