#pragma once

#include <mutex>
#include <unordered_map>

#include "plugin/controller.hpp"

namespace shunt::plugin {

/// What an edit means for a job's note, which Slurm lets no user's request change.
struct Edit {
  Seconds time{};
  std::string partitions;  ///< Empty if they stay.
  bool named = false;      ///< Whether they were the editor's choice, and not Shunt's.
  std::optional<std::uint32_t> asked_minutes;
  std::uint32_t given_minutes = 0;  ///< What Shunt made of that.
};

using Edits = std::unordered_map<JobId, Edit>;

/// The edits that no poll has shown yet. Thread-safe and of bounded size.
class JobChanges {
 public:
  static constexpr std::size_t kCapacity = 100'000;

  void record(JobId id, Edit edit);
  /// Whether somebody has named partitions for the job.
  bool is_named(JobId id) const;
  /// Hands over the edits that a poll which began at `polled` is sure to show.
  Edits take_before(Seconds polled);

  /// Says which job Shunt's next update is for, and when it was seen.
  void announce(const QueuedJob& job, Seconds polled);
  /// Whether that job has been edited since. True also if it cannot be ruled out.
  bool announced_is_overtaken() const;

 private:
  mutable std::mutex mutex_;
  Edits edits_;
  Seconds last_lost_ = -kUnlimited;
  std::array<JobId, 2> announced_{};
  Seconds announced_poll_{};
};

}  // namespace shunt::plugin
