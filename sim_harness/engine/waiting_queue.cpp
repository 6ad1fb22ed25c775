#include "sim_harness/engine/waiting_queue.hpp"

#include <span>

namespace shunt::sim {
namespace {

bool beats(const WaitingJob& one, const WaitingJob& other) {
  return one.cpus <= other.cpus && one.limit <= other.limit;
}

void keep_if_unbeaten(std::vector<WaitingJob>& best, const WaitingJob& job) {
  if (std::ranges::any_of(best, [&](const WaitingJob& kept) { return beats(kept, job); })) return;
  std::erase_if(best, [&](const WaitingJob& kept) { return beats(job, kept); });
  best.push_back(job);
}

}  // namespace

void WaitingQueue::insert(const WaitingJob& waiting) {
  ++live_;
  if (jobs_.empty() || jobs_.back().job < waiting.job) return jobs_.push_back(waiting);
  // Rare: a job that was moved here keeps its age.
  jobs_.insert(jobs_.begin() + static_cast<std::ptrdiff_t>(position_of(waiting.job)), waiting);
  levels_.clear();
}

void WaitingQueue::erase(JobIndex job) {
  jobs_[position_of(job)].cpus = kErased;
  --live_;
  if (jobs_.size() > 2 * live_) {
    std::erase_if(jobs_, [](const WaitingJob& waiting) { return waiting.cpus == kErased; });
    head_ = 0;
    levels_.clear();
  }
  while (head_ < jobs_.size() && jobs_[head_].cpus == kErased) ++head_;
}

std::size_t WaitingQueue::position_of(JobIndex job) const {
  if (head_ == jobs_.size() || job <= jobs_[head_].job) return head_;
  const std::span<const WaitingJob> rest = std::span(jobs_).subspan(head_);
  return head_ + (std::ranges::lower_bound(rest, job, {}, &WaitingJob::job) - rest.begin());
}

WaitingQueue::Summary& WaitingQueue::summary(std::size_t level, std::size_t node) {
  if (level >= levels_.size()) levels_.resize(level + 1);
  if (node >= levels_[level].size()) levels_[level].resize(node + 1);
  return levels_[level][node];
}

void WaitingQueue::summarise(std::size_t level, std::size_t node) {
  Summary& result = levels_[level][node];
  result.known = true;
  result.best.clear();
  if (level == 0) {
    for (const WaitingJob& job : std::span(jobs_).subspan(node * kLeaf, kLeaf)) {
      if (job.cpus != kErased) keep_if_unbeaten(result.best, job);
    }
    return;
  }
  for (const Summary& branch : std::span(levels_[level - 1]).subspan(node * kBranches, kBranches)) {
    for (const WaitingJob& job : branch.best) keep_if_unbeaten(result.best, job);
  }
}

}  // namespace shunt::sim
