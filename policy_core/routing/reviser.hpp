#pragma once

#include "policy_core/routing/budget.hpp"
#include "policy_core/routing/job_table.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/routing/revision_context.hpp"

namespace shunt {

/// Chooses the lists to revise, within the budget: first those that need mending, then offers to
/// withdraw, then what the policy wants.
class Reviser {
 public:
  Reviser(const Config& config, const Policy& policy, const PolicyInfo& info, JobTable& jobs);

  /// For every job of a poll that waits or runs.
  void take(const JobReport& report, TrackedJob& job, std::optional<Outcome> exemption,
            const Layout& layout, Seconds now);
  /// Something has changed that the policy may care about.
  void note_change() { changed_ = true; }
  /// Any job's options may have changed.
  void recheck_all();

  /// The policy has a say only under Stance::route, and only with current loads.
  std::vector<Revision> revise(const RevisionContext& context, Stance stance, bool loads_current);
  /// Until then, revise() would return nothing.
  Seconds quiet_until() const;
  Budget& budget() { return budget_; }
  /// The waiting jobs that could not be sent home.
  std::uint64_t jobs_without_home(const Layout& layout) const;

 private:
  void mend(const RevisionContext& context, Stance stance, bool by_policy);
  bool holds_offer_to_withdraw(const JobGroup& group, const RevisionContext& context,
                               Stance stance) const;
  void withdraw_offers(const RevisionContext& context, Stance stance);
  void withdraw_from(JobGroup& group, PartitionSet still_open, const RevisionContext& context);
  void issue(TrackedJob& job, Revision revision, Seconds now);

  const Policy& policy_;
  JobTable& jobs_;
  bool keeps_home_;
  bool enabled_;
  Seconds offer_lifetime_;
  Budget budget_;
  std::vector<Revision> revisions_;
  std::vector<JobGroup*> with_offers_;  ///< Found by mend(), for withdraw_offers().
  bool changed_ = false;
};

}  // namespace shunt
