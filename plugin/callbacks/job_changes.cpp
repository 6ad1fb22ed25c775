#include "plugin/callbacks/job_changes.hpp"

namespace shunt::plugin {

bool JobChanges::admit(JobId id, const char* admin_comment, Seconds now) {
  const std::scoped_lock lock(mutex_);
  // Slurm has already checked that only an administrator's request carries an admin comment.
  if (id == announced_.id && admin_comment != nullptr &&
      announced_.admin_comment == admin_comment) {
    return !changed_since_locked(id, announced_.submission, announced_poll_);
  }
  if (changed_.size() < kCapacity || changed_.contains(id)) {
    changed_[id] = now;
  } else {
    watched_from_ = now + Seconds{1};
  }
  return true;
}

void JobChanges::announce(const JobMove& move, Seconds polled) {
  const std::scoped_lock lock(mutex_);
  announced_ = move;
  announced_poll_ = polled;
}

bool JobChanges::changed_since(JobId id, JobId submission, Seconds time) const {
  const std::scoped_lock lock(mutex_);
  return changed_since_locked(id, submission, time);
}

bool JobChanges::changed_since_locked(JobId id, JobId submission, Seconds time) const {
  const auto changed = [&](JobId key) {
    const auto entry = changed_.find(key);
    return entry != changed_.end() && entry->second >= time;
  };
  return time < watched_from_ || changed(id) || changed(submission);
}

void JobChanges::watch_from(Seconds time) {
  const std::scoped_lock lock(mutex_);
  // Slurm's submit times are whole seconds.
  watched_from_ = std::chrono::floor<std::chrono::seconds>(time);
}

void JobChanges::keep_only(const std::unordered_set<JobId>& pending, Seconds polled) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(changed_, [&](const auto& entry) {
    return entry.second < polled && !pending.contains(entry.first);
  });
}

}  // namespace shunt::plugin
