#pragma once

#include <map>
#include <tuple>
#include <unordered_map>
#include <unordered_set>

#include "policy_core/routing/job_group.hpp"
#include "policy_core/routing/load_ledger.hpp"

namespace shunt {

/// Groups of alike jobs, with those that need the fewest CPUs first.
using JobGroups = std::multimap<std::tuple<std::uint32_t, Seconds, std::size_t>, JobGroup>;

/// Whether a waiting job may be revised now.
enum class Readiness : std::uint8_t {
  ready,
  in_grace,     ///< A revision would cost it its age, so its trouble gets a minute to pass.
  unconfirmed,  ///< It has been revised, and no poll has shown that yet.
};

/// What the Nudger knows of a waiting job.
struct NudgeRecord {
  Seconds limit{};
  std::uint32_t cpus = 0;
  std::uint32_t tasks = 0;
  Seconds work{};
  Seconds since{};  ///< When it began to wait for its turn; kUnlimited while it is held.
  std::int32_t points = 0;
  bool allowed = true;
  bool may_be_too_high = false;  ///< The job may have been enlarged since it got its points.
  Seconds due = kUnlimited;
};

/// All that the Router remembers of one waiting or running job.
struct TrackedJob {
  Ticket ticket{};
  JobSize size{};
  bool reported = false;  ///< Used by JobTable::missing_from().
  LoadEntry load;
  std::optional<NudgeRecord> nudge;
  std::optional<JobGroups::iterator> group;  ///< Only while its partitions may be revised.

  Readiness readiness = Readiness::ready;
  Seconds ready_at{};
  std::uint8_t unconfirmed_revisions = 0;
  bool had_grace = false;
  std::int32_t shown_nudge = 0;

  PartitionSet avoided;
  Seconds listed_since{};  ///< When it got its list, or the last task of its array started.
  std::uint8_t lapsed_offers = 0;
  Seconds no_offers_until = -kUnlimited;
};

/// The jobs that polls have shown, with those that may be revised in groups.
///
/// A job that has been revised is set aside until a poll shows the change. If none does, the host
/// could not apply it, and the job is ready again after a pause that doubles each time.
class JobTable {
 public:
  JobTable();

  /// Null if the job is not known.
  TrackedJob* find(std::uint64_t id);
  TrackedJob& at(std::uint64_t id) { return jobs_.at(id); }
  TrackedJob& add(std::uint64_t id);
  void erase(TrackedJob& job);
  std::vector<TrackedJob*> missing_from(std::span<const JobReport> reports);
  std::unordered_map<std::uint64_t, TrackedJob>& jobs() { return jobs_; }

  /// Puts the job in the group for this request and position. Like the next two, it returns whether
  /// anything has changed.
  bool regroup(TrackedJob& job, const JobRequest& request, Position position, Seconds now);
  bool ungroup(TrackedJob& job);
  /// Ends the pauses that are over.
  bool resume(Seconds now);
  Seconds next_resume() const;
  JobGroups& groups() { return groups_; }
  const JobGroups& groups() const { return groups_; }

  void await_confirmation(TrackedJob& job, Seconds now);
  /// A poll has shown that a revision took effect.
  void confirm(TrackedJob& job);
  void start_grace_period(TrackedJob& job, Seconds now);
  /// The job had room and did not start, so it and its like get no offer for a while.
  void note_lapsed_offer(TrackedJob& job, Seconds now);

  /// The groups that have gained a job, or whose options may have changed, since they were checked.
  const std::unordered_set<JobGroup*>& unchecked() const { return unchecked_; }
  void mark_checked(JobGroup& group) { unchecked_.erase(&group); }
  void uncheck_all();

 private:
  JobGroups::iterator group_for(const JobRequest& request, const JobSize& size,
                                const Position& position, Seconds now);
  void set_aside(TrackedJob& job, Readiness why, Seconds until);
  void make_ready(TrackedJob& job);

  std::unordered_map<std::uint64_t, TrackedJob> jobs_;
  JobGroups groups_;
  std::unordered_set<JobGroup*> unchecked_;
  std::set<std::pair<Seconds, std::uint64_t>> set_aside_;
  std::set<Seconds> offers_resume_;
};

}  // namespace shunt
