#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "plugin/controller.hpp"
#include "policy_core/support/mutex.hpp"

namespace shunt::plugin {

/// The jobs that an update is for, such as 12, 12_3 or 12_[1-4].
struct Address {
  JobId id = 0;
  std::string tasks;  ///< Empty for a job, or for a whole array.

  bool covers(JobId job, JobId submission, std::optional<std::uint32_t> task) const;
};

/// An edit as job_modify saw it, before Slurm had checked it. It counts only for a job that a later
/// poll shows with these very values.
struct Edit {
  Address address;
  Seconds time{};
  std::string partitions;  ///< Empty if they stay.
  bool named = false;      ///< Whether they were the editor's choice, and not Shunt's.
  std::optional<std::uint32_t> asked_minutes;  ///< The editor's limit.
  std::optional<std::uint32_t> sent_minutes;   ///< The one that went on to Slurm.
};

/// By Address::id, oldest first.
using Edits = std::unordered_map<JobId, std::vector<Edit>>;

/// The edits that no poll has shown yet. Thread-safe and of bounded size.
class PendingEdits {
 public:
  static constexpr std::size_t kMostJobs = 100'000;
  static constexpr std::size_t kMostPerJob = 16;

  void record(Edit edit);
  /// Whether somebody has named partitions for any of these jobs.
  bool is_named(const Address& address) const;
  /// Up to `most` of the ids that have edits.
  std::vector<JobId> ids(std::size_t most) const;
  /// Hands over the edits that a poll which began at `polled` is sure to show.
  Edits take_before(Seconds polled);
  /// The same if it has read only these ids.
  Edits take_before(Seconds polled, std::span<const JobId> read);

  /// Says which job Shunt's next update is for, and when it was seen. With kUnlimited, the update
  /// goes through whatever has happened.
  void announce(const QueuedJob& job, Seconds seen);
  /// Whether that job has been edited since. True also if it cannot be ruled out.
  bool announced_is_overtaken() const;

 private:
  /// Moves one job's edits from before `polled` to `shown`.
  Edits::iterator hand_over(Edits::iterator job, Seconds polled, Edits& shown)
      SHUNT_REQUIRES(mutex_);

  mutable Mutex mutex_;
  Edits edits_ SHUNT_GUARDED_BY(mutex_);
  Seconds last_lost_ SHUNT_GUARDED_BY(mutex_) = -kUnlimited;
  std::array<JobId, 2> announced_ SHUNT_GUARDED_BY(mutex_){};
  Seconds announced_seen_ SHUNT_GUARDED_BY(mutex_){};
};

}  // namespace shunt::plugin
