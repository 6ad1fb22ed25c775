#pragma once

#include <memory>
#include <vector>

#include "policy_core/eligibility/free_nodes.hpp"
#include "policy_core/learning/learner.hpp"
#include "policy_core/policies/policy.hpp"
#include "policy_core/routing/exemptions.hpp"
#include "policy_core/routing/layout.hpp"
#include "policy_core/routing/live_view.hpp"
#include "policy_core/routing/nudger.hpp"
#include "policy_core/routing/reviser.hpp"
#include "policy_core/support/mutex.hpp"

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
    Intake(std::shared_ptr<const Layout> current, const JobRequest& job)
        : layout(std::move(current)), assessment(layout->eligibility(), job) {}

    std::shared_ptr<const Layout> layout;
    Assessment assessment;
    Mode mode = Mode::enforce;
    std::optional<Outcome> left_alone;
    Options options;
    /// Where the last poll's free nodes and the owner's limits leave room. The jobs that were
    /// routed since are counted later, under the lock.
    PartitionSet room;
  };

  std::shared_ptr<const Layout> current_layout() const;
  std::shared_ptr<const Layout> make_layout(Cluster described) const;
  void take_in(Intake& intake, Seconds now) const;
  Decision decide(const JobRequest& job, const JobSize& size, const Intake& intake, Seconds now,
                  PolicyState& policy_state) const SHUNT_REQUIRES(mutex_);
  Choice choose(const JobRequest& job, const JobSize& size, const Intake& intake,
                PolicyState& policy_state) const SHUNT_REQUIRES(mutex_);
  void settle(Intake& intake, Decision& decision) const;
  const Capacities& capacities() const { return layout_->capacities(); }
  /// How long a poll is trusted, unless it says so itself.
  Seconds usual_trust() const { return 3 * poll_interval_ + Seconds{5}; }
  bool loads_current(Seconds now) const SHUNT_REQUIRES(mutex_) {
    return now < trusted_until_.value_or(kUnlimited);
  }
  void take_report(const JobReport& report, Seconds now);
  void learn_from(const JobReport& report, const JobSize& size);
  void forget(TrackedJob& job);
  void take_loads(const Poll& poll);
  void follow_clock(Seconds now);
  /// Under `shadow` and `fallback`, the nudges that jobs have stay as they are.
  bool revises_nudges() const {
    return settings_.mode == Mode::enforce || settings_.mode == Mode::revert;
  }
  std::vector<Revision> revise_lists(Seconds now);
  bool has_gpu_jobs() const { return learners_.for_gpus.submitted() > 0; }
  /// Whether the plan for such jobs has to follow what is learned.
  bool follows(Resource resource) const {
    return info_->uses_workload && (resource == Resource::cpus || has_gpu_jobs());
  }
  void replan(Resource resource, Seconds now, const Plan& current);

  std::unique_ptr<const Policy> policy_;
  const PolicyInfo* info_;
  bool uses_load_;
  PluginSettings settings_;
  std::uint64_t seed_;
  Seconds poll_interval_;
  NudgeSettings nudge_settings_;

  /// It is held only for short steps of bounded length.
  mutable Mutex mutex_;

  // Only the observing thread writes these. It takes the lock to write them but not to read them,
  // which Clang's annotations cannot express.
  std::shared_ptr<const Layout> layout_;
  std::shared_ptr<const FreeNodes> free_nodes_;  ///< Made for `layout_`.
  JobSizer sizer_;
  NudgeScale nudge_scale_;
  Resource main_resource_ = Resource::cpus;  ///< GPUs where all jobs have had them.
  ByResource<Plan> plans_;

  LiveView view_ SHUNT_GUARDED_BY(mutex_);
  ByResource<PolicyState> policy_states_ SHUNT_GUARDED_BY(mutex_);
  /// When the loads go stale. Before any poll, it counts from the first job.
  std::optional<Seconds> trusted_until_ SHUNT_GUARDED_BY(mutex_);

  // These need no lock: `exemptions_` never changes, and only the observing thread uses the rest.
  Exemptions exemptions_;
  ByResource<Learner> learners_;
  JobTable jobs_;
  LoadLedger ledger_;
  Reviser reviser_;
  Nudger nudger_;
  PolicyState revising_state_;
  std::vector<PartitionLoad> polled_loads_;
  std::vector<PartitionLoad> scratch_loads_;
  Seconds planned_at_{};
  Stance stance_ = Stance::route;  ///< As of the last poll or revision.
  Seconds next_period_ = kUnlimited;
  Seconds next_recheck_ = -kUnlimited;
};

}  // namespace shunt
