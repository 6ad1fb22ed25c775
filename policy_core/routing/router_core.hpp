#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/learning/learner.hpp"
#include "policy_core/policies/policy.hpp"
#include "policy_core/routing/job_ledger.hpp"
#include "policy_core/routing/live_view.hpp"

namespace shunt {

/// The Router behind its public face, with what the plugin and the command need besides.
/// route(), preview(), plan() and loads() are for any thread; the rest is for the observing one.
class Router::Core {
 public:
  /// Throws InputError.
  explicit Core(const Config& config);

  Decision route(const JobRequest& job, Seconds now);
  /// What route() would answer, without counting the job or using up a turn.
  Decision preview(const JobRequest& job) const;
  Plan plan() const;
  std::vector<PartitionLoad> loads() const;

  void observe(const Poll& poll);
  /// Learns a job without a poll. Call replan_if_due() after a batch.
  void learn_submission(const JobRequest& job, Seconds submit);
  void replan_if_due(Seconds now);
  /// Takes over partition states and sizes. The partitions must be the configured ones, in order.
  void update_cluster(Cluster cluster);
  /// Shows policies these loads, one per partition, as if a poll at `time` had found them.
  void assume_loads(std::span<const PartitionLoad> loads, Seconds time);
  /// Says whether the last poll can still be relied on. It can from the start and after each poll.
  void set_load_known(bool known);
  /// The waiting jobs that the policy would move now.
  std::vector<Transfer> transfers();

  std::string save() const;
  /// Throws InputError, and then nothing has changed.
  void restore(std::string_view saved);

  const PolicyInfo& policy_info() const { return *info_; }
  const Eligibility& eligibility() const { return layout_->eligibility; }
  const Capacities& capacities() const { return layout_->capacities; }
  const Learner& learner() const { return learner_; }
  SizeMeasure size_measure() const { return sizer_.size_measure(); }
  /// False if polls could not change any list.
  bool needs_polls() const;

 private:
  struct Layout {
    explicit Layout(Cluster cluster) : capacities(cluster), eligibility(std::move(cluster)) {}
    Capacities capacities;
    Eligibility eligibility;
  };

  std::shared_ptr<const Layout> layout() const;
  Decision decide(const JobRequest& job, const JobSize& size, PartitionSet eligible,
                  const Layout& layout, Dealer& dealer) const;
  void take_report(const JobReport& report);
  void replan(Seconds now, const Plan& current);

  std::unique_ptr<const Policy> policy_;
  const PolicyInfo* info_;

  /// Guards the members of this block, which the observing thread may read without it, apart from
  /// `view_` and `dealer_`. Held only for short steps of bounded length.
  mutable std::mutex mutex_;
  std::shared_ptr<const Layout> layout_;
  JobSizer sizer_;
  Plan plan_;
  LiveView view_;
  Dealer dealer_;
  bool load_known_ = true;

  Learner learner_;
  JobLedger ledger_;
  Random transfer_random_;
  std::vector<PartitionLoad> polled_loads_;
  Seconds planned_at_{};
};

}  // namespace shunt
