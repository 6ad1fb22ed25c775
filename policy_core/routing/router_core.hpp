#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "policy_core/eligibility/free_nodes.hpp"
#include "policy_core/learning/learner.hpp"
#include "policy_core/policies/policy.hpp"
#include "policy_core/routing/exemptions.hpp"
#include "policy_core/routing/job_ledger.hpp"
#include "policy_core/routing/layout.hpp"
#include "policy_core/routing/live_view.hpp"
#include "policy_core/routing/nudger.hpp"
#include "policy_core/routing/reviser.hpp"

namespace shunt {

/// The Router behind its public face, which describes these functions. Where that returns an
/// error, these throw InputError.
class Router::Core {
 public:
  explicit Core(const Config& config);

  Decision route(const JobRequest& job, Seconds now);
  Explanation explain(const JobRequest& job, Seconds now) const;
  Plan plan() const;

  void observe(const Poll& poll);
  std::vector<Revision> revise(Seconds now);
  Seconds quiet_until() const;
  bool needs_polls() const;

  const Cluster& cluster() const { return layout_->cluster(); }
  void update_cluster(Cluster described);
  RouterStatus status(Seconds now) const;

  std::string save() const;
  void restore(std::string_view saved);

 private:
  /// What can be worked out about a submission without the lock.
  struct Intake {
    std::shared_ptr<const Layout> layout;
    Mode mode;
    std::optional<Outcome> left_alone;
    Options options;
    PartitionSet room;  ///< By all but CPUs.
  };

  Intake take_in(const JobRequest& job, Seconds now) const;
  Decision decide(const JobRequest& job, const JobSize& size, const Intake& intake, Seconds now,
                  Dealer& dealer) const;
  static void settle(const JobRequest& job, const Intake& intake, bool keep_home,
                     Decision& decision);
  const Capacities& capacities() const { return layout_->capacities(); }
  bool loads_current(Seconds now) const { return now < trusted_until_.value_or(kUnlimited); }
  Mode mode_in_force(Seconds now) const;
  bool raises_nudges() const { return nudge_settings_.enabled && settings_.mode == Mode::enforce; }
  void take_report(const JobReport& report, Seconds now);
  void take_loads(const Poll& poll);
  std::vector<Revision> revise_lists(Seconds now);
  void replan(Seconds now, const Plan& current);

  std::unique_ptr<const Policy> policy_;
  const PolicyInfo* info_;
  bool uses_load_;
  PluginSettings settings_;
  std::uint64_t seed_;
  Seconds poll_interval_;
  NudgeSettings nudge_settings_;

  /// Guards the members of this block, which the observing thread may read without it, apart from
  /// the last three. Held only for short steps of bounded length.
  mutable std::mutex mutex_;
  std::shared_ptr<const Layout> layout_;
  std::shared_ptr<const FreeNodes> free_nodes_;  ///< Made for `layout_`.
  JobSizer sizer_;
  NudgeScale nudge_scale_;
  Plan plan_;
  LiveView view_;
  Dealer dealer_;
  std::optional<Seconds> trusted_until_;  ///< Before any poll, it counts from the first job.

  Exemptions exemptions_;
  Learner learner_;
  JobLedger ledger_;
  Reviser reviser_;
  Nudger nudger_;
  Dealer revising_dealer_;
  std::vector<PartitionLoad> polled_loads_;
  std::vector<PartitionLoad> scratch_loads_;
  Seconds planned_at_{};
};

}  // namespace shunt
