#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/config.hpp"
#include "shunt/decision.hpp"
#include "shunt/job.hpp"
#include "shunt/plan.hpp"
#include "shunt/result.hpp"

namespace shunt {

struct RouterStatus {
  std::string_view policy;
  Mode mode = Mode::enforce;  ///< In a trial, that of the current period.
  SizeMeasure size = SizeMeasure::time_limit;
  Plan plan;
  std::vector<PartitionLoad> loads;
  bool loads_current = false;  ///< False while a poll is overdue.
  std::uint64_t jobs_learned = 0;
  double arrival_rate = 0;           ///< Jobs per second.
  std::int32_t max_nudge = 0;        ///< Zero while the nudge is off or stands down.
  std::string_view nudge_objection;  ///< Why it stands down, if it does.
  /// Under Mode::revert, the waiting jobs that stay where they are, since their home cannot run
  /// them.
  std::uint64_t jobs_without_home = 0;
  /// For GPU jobs, in GPUs, once there have been any. `plan` is the same if there were no others.
  std::optional<Plan> gpu_plan;
};

/// Decides what becomes of each job, learns from polls, and revises jobs that wait.
///
/// Any number of threads may call route(), explain() and plan(); they do no I/O and no solving. One
/// thread at a time may call the rest, concurrently with those.
class Router {
 public:
  static Result<Router> create(const Config& config);

  Router(Router&&) noexcept;
  Router& operator=(Router&&) noexcept;
  ~Router();

  /// Once per submission, also for an array.
  Decision route(const JobRequest& job, Seconds now);
  /// What route() would answer, and why not elsewhere. It counts no job and uses up no turn.
  Explanation explain(const JobRequest& job, Seconds now) const;
  Plan plan() const;

  void observe(const Poll& poll);
  /// After observe(). The host applies what it can, and reports those jobs again.
  std::vector<Revision> revise(Seconds now);
  /// After revise(). Until then, a poll in which nothing has changed would have no effect.
  Seconds quiet_until() const;
  /// False if polls could change nothing as long as every job can run where it was sent.
  bool needs_polls() const;

  /// Valid until the next update_cluster().
  const Cluster& cluster() const;
  /// Takes over states, nodes and limits. Cluster::partitions must keep their names and order.
  /// On an error nothing changes.
  std::optional<Error> update_cluster(Cluster cluster);
  RouterStatus status(Seconds now) const;

  /// Everything learned, as JSON that every later release can restore.
  std::string save() const;
  /// On an error nothing changes.
  std::optional<Error> restore(std::string_view saved);

 private:
  class Core;

  explicit Router(std::unique_ptr<Core> core);

  std::unique_ptr<Core> core_;
};

}  // namespace shunt
