#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <unordered_set>

#include "sim_harness/replay/schedulers/slurm/owners.hpp"

namespace shunt::sim {

/// How far one backfill pass has gone, against Slurm's bf_max_job_* settings. A test counts when
/// it leaves the job waiting.
class BackfillDepth {
 public:
  explicit BackfillDepth(const BackfillSettings& settings)
      : settings_(settings),
        by_owner_(std::min({settings.max_job_user, settings.max_job_user_part,
                            settings.max_job_assoc}) != kAnyDepth) {}

  bool spent() const {
    return tests_ >= settings_.max_job_test || starts_ >= settings_.max_job_start;
  }
  bool spent_in(PartitionIndex partition) const {
    return tests_in_[partition] >= settings_.max_job_part;
  }
  /// Those of the partitions in which the owner's jobs may still be tested.
  PartitionSet left_for(const Owners::Owner& owner, PartitionSet partitions) {
    if (!by_owner_) return partitions;
    if (by_user_[{owner.user, kMaxPartitions}] >= settings_.max_job_user ||
        by_association_[owner.association] >= settings_.max_job_assoc) {
      return {};
    }
    for (const PartitionIndex p : partitions) {
      if (by_user_[{owner.user, p}] >= settings_.max_job_user_part) partitions.erase(p);
    }
    return partitions;
  }

  void count_start() { ++starts_; }
  /// Counts a test. Returns whether backfill may still reserve nodes in the partition
  /// (bf_job_part_count_reserve).
  bool count_test(const Owners::Owner& owner, PartitionIndex partition) {
    ++tests_;
    if (by_owner_) {
      ++by_user_[{owner.user, kMaxPartitions}];
      ++by_user_[{owner.user, partition}];
      ++by_association_[owner.association];
    }
    return ++tests_in_[partition] <= settings_.reservations;
  }
  /// Whether the job may have one more promise, which then counts as made.
  bool may_promise(JobIndex job) {
    return !settings_.one_reservation_per_job || promised_.insert(job).second;
  }

 private:
  const BackfillSettings& settings_;
  bool by_owner_;
  std::uint32_t tests_ = 0;
  std::uint32_t starts_ = 0;
  std::array<std::uint32_t, kMaxPartitions> tests_in_{};
  std::map<std::pair<std::uint32_t, PartitionIndex>, std::uint32_t> by_user_;
  std::map<Owners::Id, std::uint32_t> by_association_;
  std::unordered_set<JobIndex> promised_;
};

}  // namespace shunt::sim
