#pragma once

#include <slurm/slurm.h>

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "plugin/callbacks/job_changes.hpp"
#include "plugin/controller.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

inline constexpr std::array<std::string_view, 11> kOutcomeNames{
    "routed",           "shadowed",        "explicit_partition", "reservation",
    "scrontab",         "heterogeneous",   "exempt_user",        "no_eligible_partition",
    "no_configuration", "cluster_unknown", "internal_error"};

using Counter = std::atomic<std::uint64_t>;

/// All that a callback needs. The observer replaces it as a whole.
struct Routing {
  std::shared_ptr<const Config> config;
  std::shared_ptr<Router> router;    ///< Null until the cluster is known.
  std::time_t partitions_stamp = 0;  ///< Of the partitions that the router knows.
  Seconds live_until = kUnlimited;   ///< When the last poll stops being trusted.
  std::vector<UserId> exempt_users;  ///< Ascending.
  std::vector<std::shared_ptr<Counter>> first_choices;  ///< Per partition.
  std::shared_ptr<const Directory> directory;           ///< Null without polls.
};

/// A submission, kept for the learner while there are no polls.
struct Submission {
  JobRequest request;  ///< Without its user and needs.
  UserId user = 0;
  Seconds time{};
};

/// The name under which the Router knows a user: the numeric id, which needs no lookup.
inline std::string router_user(UserId user) { return std::to_string(user); }

/// The part of the plugin that runs inside slurmctld's locks: no I/O, no RPC, no waiting for the
/// observer. Every method is thread-safe.
class Gate {
 public:
  explicit Gate(const Controller& controller) : controller_(controller) {}

  /// Routes the job, or leaves it as it would be without Shunt. `message` may be null.
  Outcome submit(job_desc_msg_t& job, char** message) noexcept;
  /// False only for a move by Shunt itself that somebody else's update has overtaken.
  bool modify(job_desc_msg_t& update) noexcept;

  void publish(std::shared_ptr<const Routing> routing);
  JobChanges& changes() { return changes_; }
  std::uint64_t count(Outcome outcome) const { return counts_[static_cast<std::size_t>(outcome)]; }
  std::uint64_t submissions() const;
  std::vector<Submission> take_submissions();
  /// The last exception in a callback, for the observer to log; empty if there was none.
  std::string take_failure();

 private:
  void hide_auto(job_desc_msg_t& request) const;
  Outcome decide(job_desc_msg_t& job, char** message);
  Outcome route(const Routing& routing, job_desc_msg_t& job, char** message);
  bool all_exist(const Cluster& cluster, const PartitionList& list) const;
  void keep_for_learner(JobRequest request, UserId user, Seconds now);
  void note_failure(std::string_view what) noexcept;

  const Controller& controller_;
  JobChanges changes_;
  std::array<Counter, kOutcomeNames.size()> counts_{};

  std::mutex mutex_;  ///< Guards what follows.
  std::shared_ptr<const Routing> routing_;
  std::vector<Submission> unlearned_;
  std::array<char, 200> failure_{};  ///< Of fixed size, since the failure may be lack of memory.
};

}  // namespace shunt::plugin
