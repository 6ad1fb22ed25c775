#pragma once

#include <mutex>
#include <unordered_map>
#include <unordered_set>

#include "plugin/controller.hpp"

namespace shunt::plugin {

/// Which jobs somebody has updated, and when. Thread-safe and of bounded size.
class JobChanges {
 public:
  static constexpr std::size_t kCapacity = 100'000;

  /// Records an update request, and says whether it may go ahead. Only the announced move is ever
  /// refused: when somebody else has changed the job since the poll that the move rests on.
  bool admit(JobId id, const char* admin_comment, Seconds now);
  /// Tells admit() how to recognise Shunt's own next request.
  void announce(const JobMove& move, Seconds polled);

  /// True also if it cannot be ruled out.
  bool changed_since(JobId id, JobId submission, Seconds time) const;
  /// Updates before this instant have not been seen.
  void watch_from(Seconds time);
  /// Forgets changes from before `polled` to jobs that are not listed.
  void keep_only(const std::unordered_set<JobId>& pending, Seconds polled);

 private:
  bool changed_since_locked(JobId id, JobId submission, Seconds time) const;

  mutable std::mutex mutex_;
  std::unordered_map<JobId, Seconds> changed_;
  Seconds watched_from_{};
  JobMove announced_;
  Seconds announced_poll_{};
};

}  // namespace shunt::plugin
