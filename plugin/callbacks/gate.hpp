#pragma once

#include <slurm/slurm.h>

#include <array>
#include <atomic>
#include <map>
#include <memory>
#include <vector>

#include "plugin/callbacks/routed_jobs.hpp"
#include "plugin/controller.hpp"
#include "policy_core/support/mutex.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// Marks in an update's alloc_resp_port, which Slurm carries along and does not read. One that is
/// forged only costs its sender the corrections.
inline constexpr std::uint16_t kSentByShunt = 1;
inline constexpr std::uint16_t kCorrected = 2;

/// All that a callback needs. The observer replaces it as a whole.
struct Routing {
  std::shared_ptr<const Config> config;
  std::shared_ptr<Router> router;
  std::shared_ptr<const ClusterReading> cluster;  ///< Null until it is known.
  /// Of the partitions in `cluster`. Nothing if they may have changed again under the same stamp.
  std::optional<std::time_t> partitions_stamp;
};

/// What the callbacks have done.
struct Tally {
  static constexpr std::size_t kOutcomes = static_cast<std::size_t>(Outcome::reverted) + 1;

  std::array<std::uint64_t, kOutcomes> outcomes{};
  std::map<std::string, std::uint64_t> first_choices;
  std::uint64_t overflowed = 0;
  std::uint64_t nudged = 0;
};

/// A submission, kept for the learner while there are no polls.
struct Unlearned {
  JobRequest request;  ///< Without anything that it would point to.
  std::string user;
  std::string name;
  Seconds time{};
};

/// The part of the plugin that runs inside slurmctld's locks: no I/O, no RPC, no waiting for the
/// observer. Every method is thread-safe.
class Gate {
 public:
  explicit Gate(const Controller& controller) : controller_(controller) {}

  /// Routes the job, or leaves it as it would be without Shunt. `message` may be null.
  Outcome submit(job_desc_msg_t& job, char** message) noexcept;
  /// False only for an update by Shunt itself that somebody else's has overtaken.
  bool modify(job_desc_msg_t& update, UserId sender) noexcept;

  void publish(std::shared_ptr<const Routing> routing);
  PendingEdits& edits() { return edits_; }
  RoutedJobs& routed_jobs() { return routed_jobs_; }
  std::uint64_t submissions() const { return submissions_; }
  /// Since the last call, as are the next two.
  Tally take_tally();
  std::vector<Unlearned> take_unlearned();
  /// The last exception in a callback, for the observer to log; empty if there was none.
  std::string take_failure();

 private:
  std::shared_ptr<const Routing> current_routing();
  void hide_auto(job_desc_msg_t& request) const;
  Outcome decide(job_desc_msg_t& job, char** message);
  Outcome route(const Routing& routing, job_desc_msg_t& job, char** message, RoutedJob& routed);
  bool all_exist(const Cluster& cluster, const PartitionList& list) const;
  void keep_for_learner(JobRequest request, Seconds now);
  void count(const Cluster& cluster, const JobRequest& request, const Decision& decision);
  void take_edit(job_desc_msg_t& update, UserId sender);
  Placement correction_for(const ClusterView& view, const Address& address,
                           const job_desc_msg_t& update);
  void note_failure(std::string_view what) noexcept;

  const Controller& controller_;
  PendingEdits edits_;
  RoutedJobs routed_jobs_;
  std::atomic<std::uint64_t> submissions_ = 0;

  Mutex mutex_;
  std::shared_ptr<const Routing> routing_ SHUNT_GUARDED_BY(mutex_);
  Tally tally_ SHUNT_GUARDED_BY(mutex_);
  std::vector<Unlearned> unlearned_ SHUNT_GUARDED_BY(mutex_);
  /// Of fixed size, since the failure may be lack of memory.
  std::array<char, 200> failure_ SHUNT_GUARDED_BY(mutex_){};
};

}  // namespace shunt::plugin
