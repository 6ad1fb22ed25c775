#pragma once

#include <map>

#include "policy_core/routing/budget.hpp"
#include "policy_core/routing/queue_review.hpp"

namespace shunt {

/// Chooses the jobs to revise, within the budget: rescues first, then limits that were stretched in
/// vain, then what the policy wants.
class Reviser {
 public:
  Reviser(const Config& config, const Policy& policy, const PolicyInfo& info);

  /// For every job of a poll.
  void take(const JobReport& report, const JobSize& size, std::optional<Outcome> exemption,
            const Layout& layout, Seconds now);
  void drop_unreported();
  /// Something has changed that the policy may care about.
  void note_news() { news_ = true; }
  void note_new_layout();

  /// Under Mode::fallback the policy has no say. The policy's review also needs current loads.
  std::vector<Revision> revise(const RevisionContext& context, Mode mode, bool loads_current);
  /// Whether revise() could return anything.
  bool has_work(Seconds now) const;
  Seconds quiet_until() const;
  Budget& budget() { return budget_; }

 private:
  void rescue(const RevisionContext& context, bool by_policy, std::vector<Revision>& revisions);
  void shorten(const RevisionContext& context, std::vector<Revision>& revisions);

  void note_planned_start(const JobReport& report, const Capacities& capacities);

  struct Shortening {
    Revision revision;
    Seconds too_late{};
    bool reported = false;
  };

  const Policy& policy_;
  bool keeps_home_;
  bool enabled_;
  Budget budget_;
  WaitingJobs waiting_;
  std::map<std::uint64_t, Shortening> shortenings_;  ///< Each is sent once.
  std::set<std::uint64_t> unsent_;
  /// By partition, the next start that the scheduler plans on its nodes; empty if it plans none.
  std::vector<Seconds> planned_;  ///< As of the last complete poll.
  std::vector<Seconds> planned_so_far_;
  bool news_ = false;
};

}  // namespace shunt
