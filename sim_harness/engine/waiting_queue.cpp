#include "sim_harness/engine/waiting_queue.hpp"

#include <span>

namespace shunt::sim {
namespace {

constexpr std::size_t kFewErased = 4;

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
  if (jobs_.empty() || jobs_.back().job < waiting.job) {
    jobs_.push_back(waiting);
  } else {
    // Rare: a job that was moved here keeps its age. If it has been here, it gets its place back.
    auto place = jobs_.begin() + static_cast<std::ptrdiff_t>(position_of(waiting.job));
    if (place->job != waiting.job) place = jobs_.emplace(place);
    *place = waiting;
    levels_.clear();
  }
  ++live_;
}

void WaitingQueue::erase(JobIndex job) {
  jobs_[position_of(job)].cpus = kErased;
  --live_;
  if (empty() || jobs_.size() > 2 * live_ + kFewErased) {
    std::erase_if(jobs_, [](const WaitingJob& waiting) { return waiting.cpus == kErased; });
    head_ = finger_ = 0;
    levels_.clear();
  }
  while (head_ < jobs_.size() && jobs_[head_].cpus == kErased) ++head_;
}

std::size_t WaitingQueue::search_near_finger(JobIndex job) const {
  std::size_t first = head_;
  std::size_t last = std::clamp(finger_, head_, jobs_.size() - 1);
  if (jobs_[last].job == job) return last;
  for (std::size_t step = 1; last < jobs_.size() && jobs_[last].job < job; step *= 2) {
    first = last + 1;
    last = std::min(jobs_.size(), last + step);
  }
  const auto range = std::span(jobs_).subspan(first, last - first);
  return first + (std::ranges::lower_bound(range, job, {}, &WaitingJob::job) - range.begin());
}

void WaitingQueue::summarise(std::size_t level, std::size_t node) {
  if (level >= levels_.size()) levels_.resize(level + 1);
  if (node >= levels_[level].size()) levels_[level].resize(node + 1);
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
