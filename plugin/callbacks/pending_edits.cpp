#include "plugin/callbacks/pending_edits.hpp"

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"

namespace shunt::plugin {

bool Address::covers(JobId job, JobId submission, std::optional<std::uint32_t> task) const {
  if (tasks.empty()) return job == id || submission == id;
  return submission == id && task && lists_array_task(tasks, *task);
}

void PendingEdits::record(Edit edit) {
  const Lock lock(mutex_);
  if (edits_.size() >= kMostJobs && !edits_.contains(edit.address.id)) {
    last_lost_ = edit.time;
    return;
  }
  std::vector<Edit>& known = edits_[edit.address.id];
  const auto says_nothing = [](const Edit& one) {
    return one.partitions.empty() && !one.sent_minutes;
  };
  // Of such edits, only the time of the latest matters.
  std::erase_if(known, says_nothing);
  if (known.size() == kMostPerJob) known.erase(known.begin());
  known.push_back(std::move(edit));
}

bool PendingEdits::is_named(const Address& address) const {
  const Lock lock(mutex_);
  const auto job = edits_.find(address.id);
  return job != edits_.end() && std::ranges::any_of(job->second, [&](const Edit& edit) {
           return edit.named && (edit.address.tasks.empty() || address.tasks.empty() ||
                                 edit.address.tasks == address.tasks);
         });
}

std::vector<JobId> PendingEdits::ids(std::size_t most) const {
  std::vector<JobId> found;
  const Lock lock(mutex_);
  for (auto job = edits_.begin(); job != edits_.end() && found.size() < most; ++job)
    found.push_back(job->first);
  return found;
}

Edits::iterator PendingEdits::hand_over(Edits::iterator job, Seconds polled, Edits& shown) {
  std::vector<Edit>& edits = job->second;
  const auto unseen =
      std::ranges::find_if(edits, [&](const Edit& edit) { return edit.time >= polled; });
  if (unseen == edits.end()) {
    shown.insert(edits_.extract(job++));
    return job;
  }
  shown[job->first].assign(edits.begin(), unseen);
  edits.erase(edits.begin(), unseen);
  return ++job;
}

Edits PendingEdits::take_before(Seconds polled) {
  Edits shown;
  const Lock lock(mutex_);
  for (auto job = edits_.begin(); job != edits_.end();) job = hand_over(job, polled, shown);
  return shown;
}

Edits PendingEdits::take_before(Seconds polled, std::span<const JobId> read) {
  Edits shown;
  const Lock lock(mutex_);
  for (const JobId id : read) {
    if (const auto job = edits_.find(id); job != edits_.end()) hand_over(job, polled, shown);
  }
  return shown;
}

void PendingEdits::announce(const QueuedJob& job, Seconds seen) {
  const Lock lock(mutex_);
  announced_ = {job.id, job.submission};
  announced_seen_ = seen;
}

bool PendingEdits::announced_is_overtaken() const {
  const Lock lock(mutex_);
  if (announced_seen_ == kUnlimited) return false;
  return last_lost_ >= announced_seen_ || edits_.contains(announced_[0]) ||
         edits_.contains(announced_[1]);
}

}  // namespace shunt::plugin
