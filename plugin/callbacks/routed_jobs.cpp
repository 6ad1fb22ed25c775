#include "plugin/callbacks/routed_jobs.hpp"

#include <algorithm>

#include "plugin/callbacks/corrections.hpp"
#include "plugin/callbacks/placement.hpp"

namespace shunt::plugin {
namespace {

std::string note_in_force(const QueuedJob& job) {
  const auto note = find_note(job.admin_comment);
  if (!note || !note->routed() || !same_names(note->partitions, job.partitions)) return {};
  JobNote kept = still_in_force(*note, job);
  // The tasks of an array may differ in these, which do not matter here.
  kept.reason = {};
  kept.nudge = 0;
  kept.moves = 0;
  return with_note("", kept);
}

}  // namespace

void RoutedJobs::add_submission(UserId user, std::string note, Seconds now) {
  const std::scoped_lock lock(mutex_);
  std::vector<Submitted>& known = unseen_[user];
  auto same = std::ranges::find(known, note, &Submitted::note);
  if (same == known.end() && known.size() >= kMostPerUser) {
    note.clear();
    same = std::ranges::find(known, note, &Submitted::note);
  }
  if (same == known.end()) {
    known.push_back({std::move(note), now});
  } else {
    same->time = now;
  }
}

void RoutedJobs::replace(std::span<const QueuedJob> jobs, Seconds polled) {
  std::unordered_map<JobId, std::string> notes;
  JobId newest = 0;
  for (const QueuedJob& job : jobs) {
    newest = std::max(newest, job.id);
    if (job.phase != JobPhase::waiting) continue;
    const std::string note = note_in_force(job);
    for (const JobId id : {job.id, job.submission}) {
      std::string& known = notes.try_emplace(id, note).first->second;
      if (known != note) known.clear();
    }
  }
  const std::scoped_lock lock(mutex_);
  polled_.swap(notes);
  newest_ = newest;
  for (auto& [user, known] : unseen_) {
    std::erase_if(known, [&](const Submitted& job) { return job.time < polled; });
  }
  std::erase_if(unseen_, [](const auto& user) { return user.second.empty(); });
}

void RoutedJobs::update(const QueuedJob& job, const std::string& note) {
  const std::scoped_lock lock(mutex_);
  const auto known = polled_.find(job.id);
  if (known != polled_.end()) known->second = note;
}

std::vector<std::string> RoutedJobs::candidates(JobId id, UserId user) const {
  const std::scoped_lock lock(mutex_);
  if (const auto known = polled_.find(id); known != polled_.end()) return {known->second};
  std::vector<std::string> notes;
  if (const auto own = unseen_.find(user); id > newest_ && own != unseen_.end()) {
    for (const Submitted& job : own->second) notes.push_back(job.note);
  }
  return notes;
}

}  // namespace shunt::plugin
