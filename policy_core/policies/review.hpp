#pragma once

#include <functional>

#include "policy_core/policies/policy.hpp"

namespace shunt {

/// The waiting jobs after a poll, as a policy may revise them. The Router sees to eligibility, time
/// limits, the job's age and the budget. Each `reason` is a string literal.
class Review {
 public:
  virtual ~Review() = default;

  virtual const Capacities& capacities() const = 0;
  /// With the revisions so far taken into account.
  virtual std::span<const PartitionLoad> loads() const = 0;
  virtual const Plan& plan() const = 0;
  virtual Random& random() = 0;
  /// The partitions that are another's overflow.
  virtual PartitionSet overflows() const = 0;

  /// Offers the free room in `open` to the waiting jobs that could start in it now, smallest job
  /// and fastest partition first. A job gains the first partition that `admits` it.
  virtual void widen(PartitionSet open, std::string_view reason,
                     const std::function<bool(const Situation&, PartitionIndex)>& admits) = 0;

  /// Whether a single job of at most `max_cpus` waits in `from` and may go to `to`.
  virtual bool can_move(PartitionIndex from, PartitionIndex to, double max_cpus) = 0;
  /// Moves the oldest such job, which then counts as incoming. False if none was moved.
  virtual bool move(PartitionIndex from, PartitionIndex to, double max_cpus,
                    std::string_view reason) = 0;

  /// Asks for a review after the next poll, even if nothing changes.
  virtual void look_again() = 0;
};

}  // namespace shunt
