#pragma once

#include "policy_core/policies/review.hpp"
#include "policy_core/routing/waiting_jobs.hpp"

namespace shunt {

/// All that revising needs of the Router, for one call.
struct RevisionContext {
  Seconds now;
  const Layout& layout;
  const Plan& plan;
  Dealer& dealer;
  std::vector<PartitionLoad>& loads;  ///< A copy, from which revisions take their room.
  const FreeNodes& free_nodes;

  Situation situation(const Lot& lot, const Options& options, PartitionSet room) const {
    return {lot.request(),
            lot.size().size,
            lot.size().expected_run,
            options.eligible,
            layout.capacities(),
            loads,
            plan,
            dealer,
            options.home,
            room};
  }
  /// Those of `among` in which the job could start now.
  PartitionSet room_for(const JobRequest& job, PartitionSet among) const;
};

/// Carries out what a policy asks for in one review.
class QueueReview final : public Review {
 public:
  /// Appends at most `allowed` revisions.
  QueueReview(WaitingJobs& jobs, const RevisionContext& context, std::size_t allowed,
              std::vector<Revision>& revisions)
      : jobs_(jobs), context_(context), allowed_(allowed), revisions_(revisions) {}

  const Capacities& capacities() const override { return context_.layout.capacities(); }
  std::span<const PartitionLoad> loads() const override { return context_.loads; }
  const Plan& plan() const override { return context_.plan; }
  Random& random() override { return context_.dealer.random; }
  PartitionSet overflows() const override { return context_.layout.overflows(); }
  void widen(PartitionSet open, std::string_view reason,
             const std::function<bool(const Situation&, PartitionIndex)>& admits) override;
  bool can_move(PartitionIndex from, PartitionIndex to, double max_cpus) override {
    return oldest_movable(from, to, max_cpus) != nullptr;
  }
  bool move(PartitionIndex from, PartitionIndex to, double max_cpus,
            std::string_view reason) override;
  void look_again() override { unfinished_ = true; }

  /// Takes back the stretch of each job that could otherwise be backfilled at home now. `planned`
  /// has the next start that the scheduler plans in each partition.
  void fill_gaps(std::span<const Seconds> planned);

  /// Whether the policy asked to look again, or the budget ran out.
  bool unfinished() const { return unfinished_; }

 private:
  bool widen_oldest(Lot& lot, PartitionSet open, std::string_view reason,
                    const std::function<bool(const Situation&, PartitionIndex)>& admits);
  Lot* oldest_movable(PartitionIndex from, PartitionIndex to, double max_cpus);
  bool issue(Lot& lot, Revision revision, std::string_view reason);

  WaitingJobs& jobs_;
  const RevisionContext& context_;
  std::size_t allowed_;
  std::vector<Revision>& revisions_;
  bool unfinished_ = false;
};

}  // namespace shunt
