#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

struct WaitingJob {
  JobIndex job;
  std::uint32_t cpus;
  double limit;  ///< The time limit, stretched if the partition is slower.
};

/// One partition's waiting jobs, oldest first, searchable without reading them all.
///
/// Where a job fits, so does any job that is no wider and no longer. So each range of the queue is
/// summarised by the jobs that no other job in it beats on both counts, and a search skips the
/// ranges whose summary does not fit. Summaries form a tree, and are made or mended only when a
/// search fails.
class WaitingQueue {
 public:
  void insert(const WaitingJob& waiting);
  void erase(JobIndex job);
  bool empty() const { return live_ == 0; }

  /// The oldest job, from `from` on, for which fits(cpus, limit). Null if there is none.
  template <typename Fits>
  const WaitingJob* find(JobIndex from, const Fits& fits) {
    std::size_t at = position_of(from);
    while (at < jobs_.size()) {
      const bool whole_leaf = at % kLeaf == 0 && at + kLeaf <= jobs_.size();
      std::size_t end = std::min(jobs_.size(), at - at % kLeaf + kLeaf);
      const WaitingJob* found = nullptr;
      if (whole_leaf && jobs_.size() - head_ > kShortQueue) {
        std::size_t level = 0;
        while (at % span(level + 1) == 0 && at + span(level + 1) <= jobs_.size()) ++level;
        found = descend(level, at / span(level), fits);
        end = at + span(level);
      } else {
        found = scan(at, end, fits);
      }
      if (found != nullptr) {
        finger_ = static_cast<std::size_t>(found - jobs_.data());
        return found;
      }
      at = end;
    }
    return nullptr;
  }

  /// The youngest job for which wanted(job), among the youngest `depth`.
  template <typename Wanted>
  const WaitingJob* find_youngest(std::size_t depth, const Wanted& wanted) const {
    for (auto waiting = jobs_.rbegin(); waiting != jobs_.rend() && depth > 0; ++waiting) {
      if (waiting->cpus == kErased) continue;
      if (wanted(*waiting)) return &*waiting;
      --depth;
    }
    return nullptr;
  }

 private:
  static constexpr std::uint32_t kErased = std::numeric_limits<std::uint32_t>::max();
  static constexpr std::size_t kLeaf = 32;
  static constexpr std::size_t kBranches = 4;
  static constexpr std::size_t kShortQueue = 128;

  /// May still hold jobs that have been erased.
  struct Summary {
    bool known = false;
    std::vector<WaitingJob> best;
  };

  static std::size_t span(std::size_t level) { return kLeaf << (2 * level); }
  std::size_t position_of(JobIndex job) {
    if (empty() || job <= jobs_[head_].job) return finger_ = head_;
    if (job == jobs_[head_].job + 1) return finger_ = head_ + 1;
    return finger_ = search_near_finger(job);
  }
  std::size_t search_near_finger(JobIndex job) const;
  void reindex();
  void summarise(std::size_t level, std::size_t node);

  template <typename Fits>
  const WaitingJob* scan(std::size_t first, std::size_t last, const Fits& fits) const {
    for (std::size_t at = first; at < last; ++at) {
      if (fits(jobs_[at].cpus, jobs_[at].limit) && jobs_[at].cpus != kErased) return &jobs_[at];
    }
    return nullptr;
  }

  template <typename Fits>
  const WaitingJob* descend(std::size_t level, std::size_t node, const Fits& fits) {
    const auto job_fits = [&](const WaitingJob& job) { return fits(job.cpus, job.limit); };
    if (level < levels_.size() && node < levels_[level].size()) {
      const Summary& summary = levels_[level][node];
      if (summary.known && std::ranges::none_of(summary.best, job_fits)) return nullptr;
    }
    const WaitingJob* found = level == 0 ? scan(node * kLeaf, (node + 1) * kLeaf, fits) : nullptr;
    for (std::size_t branch = 0; level > 0 && branch < kBranches && found == nullptr; ++branch) {
      found = descend(level - 1, node * kBranches + branch, fits);
    }
    if (found == nullptr) summarise(level, node);
    return found;
  }

  std::vector<WaitingJob> jobs_;
  std::vector<JobIndex> leaf_starts_;  ///< Small enough to stay in the cache.
  std::size_t head_ = 0;               ///< Everything before it is erased.
  std::size_t finger_ = 0;  ///< Where the last search ended; the next is mostly close behind.
  std::size_t live_ = 0;
  std::vector<std::vector<Summary>> levels_;
};

}  // namespace shunt::sim
