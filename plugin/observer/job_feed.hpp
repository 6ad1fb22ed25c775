#pragma once

#include <span>
#include <unordered_set>

#include "plugin/controller.hpp"
#include "shunt/config.hpp"

namespace shunt::plugin {

/// How far the learner has read the queue. It is saved, so that a restart teaches no job twice.
struct FeedPosition {
  std::int64_t submit = 0;  ///< The newest submission, by time and then by id.
  JobId submission = 0;
  std::int64_t end = 0;  ///< The latest end of a finished job.

  bool operator==(const FeedPosition&) const = default;
};

/// Turns each reading of the whole queue into a poll in which every event is new exactly once.
class JobFeed {
 public:
  explicit JobFeed(FeedPosition position = {}) : position_(position) {}

  /// The reports point into `jobs` and into this feed, and last until the next call.
  std::vector<JobReport> reports_on(std::span<const QueuedJob> jobs, const Cluster& cluster,
                                    const Config& config, Seconds polled);
  /// The same for a few jobs that were read in between. They teach nothing until the next poll.
  std::vector<JobReport> interim_reports_on(std::span<const QueuedJob> jobs, const Cluster& cluster,
                                            const Config& config);
  const FeedPosition& position() const { return position_; }

 private:
  std::vector<JobReport> plain_reports_on(std::span<const QueuedJob> jobs, const Cluster& cluster,
                                          const Config& config);
  bool newly_finished(const QueuedJob& job) const;

  FeedPosition position_;
  /// Those of the last poll. Unlike submissions, they do not appear in the order of their times.
  std::optional<std::unordered_set<JobId>> finished_;
  std::vector<std::string> users_;
};

}  // namespace shunt::plugin
