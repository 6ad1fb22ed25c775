#include "plugin/callbacks/job_changes.hpp"

#include <algorithm>

namespace shunt::plugin {

void JobChanges::record(JobId id, Edit edit) {
  const std::scoped_lock lock(mutex_);
  if (edits_.size() >= kCapacity && !edits_.contains(id)) {
    last_lost_ = edit.time;
    return;
  }
  Edit& known = edits_[id];
  known.time = edit.time;
  if (!edit.partitions.empty()) {
    known.partitions = std::move(edit.partitions);
    known.named = edit.named;
  }
  if (edit.asked_minutes) {
    known.asked_minutes = edit.asked_minutes;
    known.given_minutes = edit.given_minutes;
  }
}

bool JobChanges::is_named(JobId id) const {
  const std::scoped_lock lock(mutex_);
  const auto edit = edits_.find(id);
  return edit != edits_.end() && edit->second.named;
}

Edits JobChanges::take_before(Seconds polled) {
  Edits shown;
  const std::scoped_lock lock(mutex_);
  shown.swap(edits_);
  for (auto edit = shown.begin(); edit != shown.end();) {
    const auto current = edit++;
    if (current->second.time >= polled) edits_.insert(shown.extract(current));
  }
  return shown;
}

void JobChanges::announce(const QueuedJob& job, Seconds polled) {
  const std::scoped_lock lock(mutex_);
  announced_ = {job.id, job.submission};
  announced_poll_ = polled;
}

bool JobChanges::announced_is_overtaken() const {
  const std::scoped_lock lock(mutex_);
  return last_lost_ >= announced_poll_ || std::ranges::any_of(announced_, [&](JobId id) {
           const auto edit = edits_.find(id);
           return edit != edits_.end() && edit->second.time >= announced_poll_;
         });
}

}  // namespace shunt::plugin
