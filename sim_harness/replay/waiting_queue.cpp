#include "sim_harness/replay/waiting_queue.hpp"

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
    if (jobs_.size() % kLeaf == 0) leaf_starts_.push_back(waiting.job);
    jobs_.push_back(waiting);
  } else {
    // Rare: a job that was moved here keeps its age. If it has been here, it gets its place back.
    auto place = jobs_.begin() + static_cast<std::ptrdiff_t>(position_of(waiting.job));
    if (place->job != waiting.job) place = jobs_.emplace(place);
    *place = waiting;
    reindex();
  }
  ++live_;
}

void WaitingQueue::erase(JobIndex job) {
  jobs_[position_of(job)].cpus = kErased;
  --live_;
  if (empty() || jobs_.size() > 2 * live_ + kFewErased) {
    std::erase_if(jobs_, [](const WaitingJob& waiting) { return waiting.cpus == kErased; });
    head_ = finger_ = 0;
    reindex();
  }
  while (head_ < jobs_.size() && jobs_[head_].cpus == kErased) ++head_;
}

void WaitingQueue::reindex() {
  levels_.clear();
  leaf_starts_.clear();
  for (std::size_t at = 0; at < jobs_.size(); at += kLeaf) leaf_starts_.push_back(jobs_[at].job);
}

/// For a job that is younger than the head. What lies before the head need not be in order.
std::size_t WaitingQueue::search_near_finger(JobIndex job) const {
  const std::size_t finger = std::clamp(finger_, head_, jobs_.size() - 1);
  if (jobs_[finger].job == job) return finger;
  if (jobs_[finger].job + 1 == job) return finger + 1;
  std::size_t leaf = finger / kLeaf;
  if (job < leaf_starts_[leaf] ||
      (leaf + 1 < leaf_starts_.size() && job > leaf_starts_[leaf + 1])) {
    const auto later = std::span(leaf_starts_).subspan(head_ / kLeaf + 1);
    leaf = head_ / kLeaf + (std::ranges::upper_bound(later, job) - later.begin());
  }
  // Counting reads the leaf's cache lines side by side, where halving would wait for each in turn.
  const std::size_t first = std::max(leaf * kLeaf, head_);
  const std::size_t end = std::min((leaf + 1) * kLeaf, jobs_.size());
  return first + std::ranges::count_if(std::span(jobs_).subspan(first, end - first),
                                       [job](const WaitingJob& other) { return other.job < job; });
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
