#pragma once

#include <memory>

#include "plugin/observer/poll_pace.hpp"
#include "plugin/observer/problems.hpp"
#include "policy_core/status/status.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// Decides when to ask the controller, asks, and keeps what it said of the cluster.
class Poller {
 public:
  enum class Task : std::uint8_t {
    none,
    read_cluster,
    look,  ///< Read the cluster and a few jobs. Nodes cost far less to read than a deep queue.
    poll,  ///< Read the cluster and all jobs.
  };

  Poller(Controller& controller, Problems& problems, bool backs_off)
      : controller_(controller),
        problems_(problems),
        pace_(backs_off, kPollPausePerCost),
        look_pace_(backs_off, kLookPausePerCost) {
    // So that it takes two costly looks in a row to slow them, also at the start.
    look_pace_.record(Seconds{0}, 0);
  }

  /// Starts again for a new configuration and its router. `previous` may be null.
  void adopt(const Config& config, const Config* previous, Router& router);

  /// With `edited`, a look comes as soon as its cost allows.
  Task next_task(bool edited);
  /// This and the next throw std::exception, which is then for note_failure().
  void read_cluster(const Config& config, Router& router);
  /// For the poll that began at `start`.
  std::vector<QueuedJob> read_jobs(Seconds start);
  /// Set the pause before the next poll or look. They are called once the Router has been shown the
  /// `jobs`, since that takes as long as reading them. A look makes one of its `calls` for each id.
  void end_poll(Seconds start, std::size_t jobs);
  void end_look(Seconds start, std::size_t calls, std::size_t jobs);
  /// Brings the next poll forward, unless that has been done too often lately.
  void hasten();
  void note_failure(std::string_view what);

  /// Null until it is known.
  const std::shared_ptr<const ClusterReading>& cluster() const { return cluster_; }
  /// See Routing::partitions_stamp.
  std::optional<std::time_t> partitions_stamp() const { return stamp_; }
  Seconds lifetime() const { return pace_.lifetime(interval_); }
  /// When all jobs were last read.
  std::optional<Seconds> polled() const { return polled_; }
  bool has_failed() const { return failures_ > 0; }
  void describe(Status& status) const;

 private:
  /// Polls take 0.4% of the time at most, early polls 0.2% and looks 0.33%: under 1% in all.
  static constexpr double kPollPausePerCost = 250;
  static constexpr double kLookPausePerCost = 300;

  void set_look_timers();

  Controller& controller_;
  Problems& problems_;
  PollPace pace_, look_pace_;
  Seconds interval_{};
  std::shared_ptr<const ClusterReading> cluster_;
  std::optional<std::time_t> stamp_;
  std::optional<Seconds> postponed_since_;
  Timer poll_timer_, cluster_timer_, look_timer_, early_look_timer_;
  bool may_look_ = false;  ///< The Router has been shown all jobs, and nothing has failed since.

  std::optional<Seconds> polled_;
  Seconds duration_{};
  std::uint64_t polls_ = 0;
  std::uint64_t failures_ = 0;
};

}  // namespace shunt::plugin
