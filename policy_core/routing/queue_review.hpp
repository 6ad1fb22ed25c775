#pragma once

#include "policy_core/policies/review.hpp"
#include "policy_core/routing/job_table.hpp"
#include "policy_core/routing/revision_context.hpp"

namespace shunt {

/// Carries out what a policy asks for in one review.
class QueueReview final : public Review {
 public:
  /// Appends at most `allowed` revisions.
  QueueReview(JobTable& jobs, const RevisionContext& context, std::size_t allowed,
              std::vector<Revision>& revisions)
      : jobs_(jobs), context_(context), allowed_(allowed), revisions_(revisions) {}

  const Capacities& capacities() const override { return context_.layout.capacities(); }
  std::span<const PartitionLoad> loads() const override { return context_.loads; }
  const Plan& plan() const override { return context_.plans.for_cpus; }
  Random& random() override { return context_.policy_state.random; }
  PartitionSet overflows() const override { return context_.layout.overflows(); }
  void widen(PartitionSet open, std::string_view reason,
             const std::function<bool(const Situation&, PartitionIndex)>& admits) override;
  bool can_move(PartitionIndex from, PartitionIndex to, double max_cpus) override {
    return oldest_movable(from, to, max_cpus) != nullptr;
  }
  bool move(PartitionIndex from, PartitionIndex to, double max_cpus,
            std::string_view reason) override;
  void look_again() override { unfinished_ = true; }

  /// Whether the policy asked to look again, or the budget ran out.
  bool unfinished() const { return unfinished_; }

 private:
  bool widen_oldest(JobGroup& group, PartitionSet open, std::string_view reason,
                    const std::function<bool(const Situation&, PartitionIndex)>& admits);
  JobGroup* oldest_movable(PartitionIndex from, PartitionIndex to, double max_cpus);
  bool issue(JobGroup& group, Revision revision, std::string_view reason);

  JobTable& jobs_;
  const RevisionContext& context_;
  std::size_t allowed_;
  std::vector<Revision>& revisions_;
  bool unfinished_ = false;
};

}  // namespace shunt
