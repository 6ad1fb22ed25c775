#include "plugin/observer/waiting_jobs.hpp"

#include <algorithm>
#include <utility>

#include "plugin/notes/asked_and_given.hpp"
#include "plugin/observer/job_report.hpp"
#include "policy_core/status/user_ids.hpp"

namespace shunt::plugin {
namespace {

/// Each is one call to the controller, of about the cost of an update.
constexpr std::size_t kMostFollowed = 400;
/// Longer than any offer stands.
constexpr Seconds kFollowedFor = std::chrono::minutes{3};
/// Reading this many records takes about as long as all the other calls between two polls may.
constexpr std::size_t kMostRecordsOfFollowedArray = 1000;

/// Asked for an array's own id, Slurm sends every record of that array.
std::unordered_set<JobId> ids_of_large_arrays(std::span<const QueuedJob> jobs) {
  std::unordered_map<JobId, std::size_t> records;
  std::unordered_set<JobId> large;
  for (const QueuedJob& job : jobs) {
    if (job.task && ++records[job.submission] == kMostRecordsOfFollowedArray + 1)
      large.insert(job.submission);
  }
  return large;
}

}  // namespace

std::vector<JobId> WaitingJobs::to_follow() const {
  std::vector<JobId> ids = gate_.edits().ids(kMostFollowed / 2);
  std::erase_if(ids, [&](JobId id) { return large_arrays_.contains(id); });
  std::vector<std::pair<Seconds, JobId>> newest_first;
  newest_first.reserve(followed_.size());
  for (const auto& [id, until] : followed_) newest_first.emplace_back(-until, id);
  std::ranges::sort(newest_first);
  for (const auto& [order, id] : newest_first) {
    if (ids.size() == kMostFollowed) break;
    if (!large_arrays_.contains(id) && std::ranges::count(ids, id) == 0) ids.push_back(id);
  }
  return ids;
}

bool WaitingJobs::has_edited_large_array() const {
  return std::ranges::any_of(gate_.edits().ids(kMostFollowed / 2),
                             [&](JobId id) { return large_arrays_.contains(id); });
}

bool WaitingJobs::bring_back_note(QueuedJob& job, const Cluster& cluster) const {
  const auto before = jobs_.find(job.id);
  if (before == jobs_.end() || before->second.submit != job.submit || find_note(job.admin_comment))
    return false;
  const auto terms = AskedAndGiven::of(before->second);
  if (!terms || !terms->is_changed(cluster)) return false;
  job.admin_comment = with_note(job.admin_comment, terms->note());
  return true;
}

std::unordered_set<JobId> WaitingJobs::take(JobReading& reading, const ClusterView& view) {
  updater_.begin(reading.time);
  moves_clear_age_ = view.directory && view.directory->update_clears_age;
  just_read_.clear();
  with_unwritten_note_.clear();
  PendingEdits& pending = gate_.edits();
  const Edits edits = reading.asked_for ? pending.take_before(reading.time, *reading.asked_for)
                                        : pending.take_before(reading.time);
  std::unordered_set<JobId> outdated;
  std::vector<std::pair<JobId, PlannedUpdate>> corrections;
  for (QueuedJob& job : reading.jobs) {
    if (job.phase != JobPhase::waiting) continue;
    just_read_.insert(job.id);
    if (bring_back_note(job, view.cluster)) {
      with_unwritten_note_.insert(job.id);
      outdated.insert(job.id);  // Its needs were not read.
    }
    auto update = update_after(edits, job, view);
    if (update && update->placement != Placement{}) {
      corrections.emplace_back(job.id, std::move(*update));
      outdated.insert(job.id);
    } else if (update) {
      job.admin_comment = std::move(update->admin_comment);
      with_unwritten_note_.insert(job.id);
    }
  }

  if (reading.asked_for) {
    for (const JobId id : *reading.asked_for) jobs_.erase(id);
    for (const QueuedJob& job : reading.jobs) {
      jobs_.erase(job.id);
      gate_.routed_jobs().update(job);
    }
  } else {
    jobs_.clear();
    large_arrays_.clear();
    gate_.routed_jobs().replace(reading.jobs, reading.time);
  }
  large_arrays_.merge(ids_of_large_arrays(reading.jobs));
  for (const QueuedJob& job : reading.jobs) {
    if (job.phase == JobPhase::waiting) jobs_.emplace(job.id, job);
  }
  std::erase_if(followed_, [&](const auto& job) {
    const auto& [id, until] = job;
    return !jobs_.contains(id) || (until < reading.time && just_read_.contains(id));
  });
  std::erase_if(without_age_, [&](JobId id) { return !jobs_.contains(id); });
  for (const auto& [id, update] : corrections) apply(jobs_.at(id), update);
  for (const JobId id : outdated) followed_[id] = reading.time + kFollowedFor;
  return outdated;
}

void WaitingJobs::revise(const Routing& routing) {
  for (const Revision& revision : routing.router->revise(controller_.now()))
    apply(revision, routing);
  for (const JobId id : std::exchange(with_unwritten_note_, {})) {
    QueuedJob& job = jobs_.at(id);
    apply(job, {.admin_comment = job.admin_comment});
  }
  restore_priorities();
}

/// A job that was last read minutes ago has often started since.
bool WaitingJobs::is_unchanged(const QueuedJob& job) {
  const std::vector<QueuedJob> records = controller_.read_job(job.id);
  const auto now = std::ranges::find(records, job.id, &QueuedJob::id);
  return now != records.end() && now->phase == JobPhase::waiting && now->submit == job.submit &&
         now->admin_comment == job.admin_comment && now->time_limit == job.time_limit;
}

void WaitingJobs::apply(const Revision& revision, const Routing& routing) {
  const auto known = jobs_.find(static_cast<JobId>(revision.id));
  if (known == jobs_.end() || updater_.is_over()) return;
  QueuedJob& job = known->second;
  const Seconds now = controller_.now();
  // One more reading confirms any update. Only a new list, which may be an offer, needs watching.
  Seconds& followed_until = followed_[job.id];
  followed_until = std::max(followed_until, revision.moves() ? now + kFollowedFor : now);
  if (!just_read_.contains(job.id) && !is_unchanged(job)) return;
  JobReport report = report_on(job, routing.router->cluster(), *routing.config);
  const std::string user = user_identity(job.user);
  report.request.user = user;
  const PartitionSet named = report.request.asked;
  const bool overflows = !named.empty() && report.partitions == named &&
                         !(revision.partitions.members() - named).empty();
  if (apply(job,
            update_for(revision, job, report.request, *routing.config, *routing.router, now)) &&
      overflows) {
    ++counts_.overflowed;
  }
}

bool WaitingJobs::apply(QueuedJob& job, const PlannedUpdate& update) {
  with_unwritten_note_.erase(job.id);
  if (!updater_.apply(job, update)) return false;
  just_read_.erase(job.id);
  const bool loses_age = update.placement != Placement{} || !job.accrues;
  if (moves_clear_age_ && loses_age && job.pending != Pending::held) {
    without_age_.insert(job.id);
  } else {
    without_age_.erase(job.id);
  }
  return true;
}

/// A move makes Slurm work out the job's priority without its age. Once the age is back, any update
/// restores the priority, which would otherwise take minutes.
void WaitingJobs::restore_priorities() {
  for (auto id = without_age_.begin(); id != without_age_.end() && !updater_.is_over();) {
    const QueuedJob& job = jobs_.at(*id);
    if (just_read_.contains(*id) && job.accrues) {
      updater_.touch(job);
      id = without_age_.erase(id);
    } else {
      ++id;
    }
  }
}

std::uint64_t WaitingJobs::count_changed(const Cluster& cluster) const {
  return std::ranges::count_if(jobs_, [&](const auto& entry) {
    const auto terms = AskedAndGiven::of(entry.second);
    return terms && terms->is_changed(cluster);
  });
}

}  // namespace shunt::plugin
