#pragma once

#include <span>
#include <unordered_map>

#include "plugin/callbacks/pending_edits.hpp"
#include "policy_core/support/mutex.hpp"

namespace shunt::plugin {

/// What job_modify must know of a job, since Slurm's own record is opaque to it.
struct RoutedJob {
  std::string
      note;  ///< Empty unless the job waits, and has something from Shunt that an edit could upset.
  std::string account;
  std::string excluded_nodes;

  bool operator==(const RoutedJob&) const = default;
};

/// The waiting and running jobs, as last read. Thread-safe.
class RoutedJobs {
 public:
  void add_submission(UserId user, RoutedJob job, Seconds now);
  void replace(std::span<const QueuedJob> jobs, Seconds polled);
  /// For a job that has been read again, or changed by Shunt, since the poll.
  void update(const QueuedJob& job);

  /// The jobs that an update may be for. A job gets its id after job_submit, so one that no poll
  /// has shown may be any of its user's newest.
  std::vector<RoutedJob> candidates(const Address& address, UserId user) const;

 private:
  static constexpr std::size_t kMostPerUser = 8;
  /// Slurm creates a job a moment after job_submit, so a poll that begins in between misses it.
  static constexpr Seconds kLongestCreation{2};

  struct Submitted {
    RoutedJob job;
    Seconds time;
  };
  using Submissions = std::unordered_map<UserId, std::vector<Submitted>>;
  struct Record {
    RoutedJob job;
    std::optional<std::uint32_t> task;
    bool holds_other_tasks = false;
    bool has_ended = false;
  };
  struct Table {
    std::unordered_map<JobId, Record> records;
    std::unordered_map<JobId, std::vector<JobId>> arrays;  ///< The ids of each one's records.
    JobId newest = 0;

    void add(const QueuedJob& job, Record record);
  };

  static Record record_of(const QueuedJob& job);

  mutable Mutex mutex_;
  Table polled_ SHUNT_GUARDED_BY(mutex_);
  Submissions unseen_ SHUNT_GUARDED_BY(mutex_);            ///< Since the last poll began.
  Submissions just_before_poll_ SHUNT_GUARDED_BY(mutex_);  ///< See kLongestCreation.
};

}  // namespace shunt::plugin
