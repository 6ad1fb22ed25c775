#pragma once

#include <map>
#include <tuple>
#include <unordered_map>
#include <unordered_set>

#include "policy_core/routing/lot.hpp"

namespace shunt {

/// The waiting jobs that may be revised, in lots.
///
/// A job that has been revised is set aside until a poll shows the change. If none does, the host
/// could not apply it, and the job returns after a pause that doubles each time.
class WaitingJobs {
 public:
  /// Narrowest first.
  using Lots = std::multimap<std::tuple<std::uint32_t, Seconds, std::size_t>, Lot>;

  /// Each of these four returns whether anything has changed.
  bool update(const JobReport& report, const JobSize& size, bool exempt);
  bool remove(std::uint64_t id);
  /// Forgets the jobs that were not updated since the last call.
  bool drop_unreported();
  /// Takes back the jobs whose pause is over.
  bool resume(Seconds now);

  Seconds next_resume() const { return paused_.empty() ? kUnlimited : paused_.begin()->first; }
  bool empty() const { return jobs_.empty(); }
  Lots& lots() { return lots_; }

  /// `avoid` is added to the job's Position::avoided.
  void revised(std::uint64_t id, Seconds now, PartitionSet avoid = {});
  /// The first time that it is asked about a job in one position, it sets the job aside for a
  /// minute and says no.
  bool has_been_patient(std::uint64_t id, Seconds now);

  /// The lots that have gained a job, or were judged on another layout, since they were cleared.
  const std::unordered_set<Lot*>& suspects() const { return suspects_; }
  void clear(Lot& lot) { suspects_.erase(&lot); }
  void suspect_all();

 private:
  struct Job {
    Lots::iterator lot;
    Ticket ticket{};
    PartitionSet avoided;
    std::optional<Seconds> paused_until;
    std::uint8_t unapplied = 0;
    bool was_patient = false;
    bool reported = false;
  };

  Lots::iterator lot_for(const JobRequest& request, const JobSize& size, const Position& position);
  void leave_lot(const Job& job);
  void make_ready(const Job& job);
  void pause(Job& job, Seconds until);
  void end_pause(Job& job);

  std::unordered_map<std::uint64_t, Job> jobs_;
  Lots lots_;
  std::set<std::pair<Seconds, std::uint64_t>> paused_;
  std::unordered_set<Lot*> suspects_;
};

}  // namespace shunt
