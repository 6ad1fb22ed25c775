#pragma once

#include <mutex>
#include <span>
#include <unordered_map>

#include "plugin/controller.hpp"

namespace shunt::plugin {

/// The notes of the pending jobs that are where Shunt put them, for job_modify, to which Slurm's
/// own record is opaque. Thread-safe.
class RoutedJobs {
 public:
  /// `note` is empty for a job that was left alone.
  void add_submission(UserId user, std::string note, Seconds now);
  void replace(std::span<const QueuedJob> jobs, Seconds polled);
  /// For a job that Shunt has changed since the poll.
  void update(const QueuedJob& job, const std::string& note);

  /// The notes that the job may have; an empty one stands for a job that is not Shunt's. A job
  /// gets its id after job_submit, so one that no poll has shown may be any of its user's newest.
  std::vector<std::string> candidates(JobId id, UserId user) const;

 private:
  static constexpr std::size_t kMostPerUser = 8;

  struct Submitted {
    std::string note;
    Seconds time;
  };

  mutable std::mutex mutex_;
  /// An array's id stands for all its pending records, and has a note only if they agree.
  std::unordered_map<JobId, std::string> polled_;
  JobId newest_ = 0;
  std::unordered_map<UserId, std::vector<Submitted>> unseen_;
};

}  // namespace shunt::plugin
