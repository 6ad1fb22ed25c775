#include "plugin/callbacks/routed_jobs.hpp"

#include <algorithm>

#include "plugin/notes/asked_and_given.hpp"
#include "policy_core/eligibility/resource_text.hpp"

namespace shunt::plugin {

RoutedJobs::Record RoutedJobs::record_of(const QueuedJob& job) {
  Record record{{},
                job.task,
                job.holds_other_tasks,
                job.phase == JobPhase::finished || job.phase == JobPhase::gone};
  const auto terms = job.phase == JobPhase::waiting ? AskedAndGiven::of(job) : std::nullopt;
  if (!terms || (!terms->is_routed() && terms->note().gpu_type.empty())) return record;
  JobNote note = terms->note();
  if (!terms->is_routed()) note = {.home = note.home, .gpu_type = note.gpu_type};
  record.job.note = with_note("", note);
  if (job.needs) {
    record.job.account = job.needs->account;
    record.job.excluded_nodes = job.needs->excluded_nodes;
  }
  return record;
}

void RoutedJobs::Table::add(const QueuedJob& job, Record record) {
  const bool is_new = records.insert_or_assign(job.id, std::move(record)).second;
  if (is_new && job.task) arrays[job.submission].push_back(job.id);
}

void RoutedJobs::add_submission(UserId user, RoutedJob job, Seconds now) {
  const Lock lock(mutex_);
  std::vector<Submitted>& known = unseen_[user];
  auto same = std::ranges::find(known, job, &Submitted::job);
  if (same == known.end() && known.size() >= kMostPerUser) {
    job = {};
    same = std::ranges::find(known, job, &Submitted::job);
  }
  if (same == known.end()) {
    known.push_back({std::move(job), now});
  } else {
    same->time = now;
  }
}

void RoutedJobs::replace(std::span<const QueuedJob> jobs, Seconds polled) {
  Table table;
  for (const QueuedJob& job : jobs) {
    table.add(job, record_of(job));
    table.newest = std::max(table.newest, job.id);
  }
  const Lock lock(mutex_);
  std::swap(polled_, table);
  just_before_poll_.clear();
  for (auto& [user, known] : unseen_) {
    for (const Submitted& job : known) {
      if (job.time < polled && job.time >= polled - kLongestCreation)
        just_before_poll_[user].push_back(job);
    }
    std::erase_if(known, [&](const Submitted& job) { return job.time < polled; });
  }
  std::erase_if(unseen_, [](const auto& user) { return user.second.empty(); });
}

void RoutedJobs::update(const QueuedJob& job) {
  Record record = record_of(job);
  const Lock lock(mutex_);
  polled_.add(job, std::move(record));
}

std::vector<RoutedJob> RoutedJobs::candidates(const Address& address, UserId user) const {
  std::vector<RoutedJob> jobs;
  const auto add = [&](const Record& record) {
    if (!record.has_ended && jobs.size() <= kMostPerUser &&
        std::ranges::count(jobs, record.job) == 0)
      jobs.push_back(record.job);
  };
  const Lock lock(mutex_);
  if (const auto array = polled_.arrays.find(address.id); array != polled_.arrays.end()) {
    const Record* others = nullptr;
    std::uint32_t found = 0;
    for (const JobId id : array->second) {
      const Record& record = polled_.records.at(id);
      if (record.holds_other_tasks) {
        others = &record;
      } else if (address.covers(id, address.id, record.task)) {
        add(record);
        ++found;
      }
    }
    if (others != nullptr && (address.tasks.empty() || count_array_tasks(address.tasks) > found))
      add(*others);
  } else if (const auto known = polled_.records.find(address.id); known != polled_.records.end()) {
    add(known->second);
  } else if (address.id > polled_.newest) {
    const Submissions& newest = unseen_.contains(user) ? unseen_ : just_before_poll_;
    if (const auto own = newest.find(user); own != newest.end()) {
      for (const Submitted& submitted : own->second) jobs.push_back(submitted.job);
    }
  }
  // Too many to compare under Slurm's locks. One that is not Shunt's keeps the edit as it is.
  if (jobs.size() > kMostPerUser) jobs.emplace_back();
  return jobs;
}

}  // namespace shunt::plugin
