#pragma once

#include "policy_core/policies/policy.hpp"
#include "policy_core/queueing/interval_search.hpp"

// What the policies that learn their size intervals have in common.
namespace shunt {

/// Routes by cutoffs that it moves only when the present ones no longer do.
class LearnedIntervals : public Policy {
 public:
  Plan plan(const PlanInput& input) const override;
  Choice choose(const Situation& situation) const override;

  static constexpr ParameterInfo kCutoffs{"cutoffs", "used until enough jobs are seen"};

 protected:
  LearnedIntervals(const SettingReader& parameters, const Cluster& cluster, double tolerance);

  /// New bounds, or `current` itself if that will do. `current` is empty at first.
  virtual WorkBounds next_bounds(const PlanInput& input, const WorkBounds& current) const = 0;

  double tolerance() const { return tolerance_; }

 private:
  std::vector<Cutoff> initial_;
  double tolerance_;
};

/// Cuts where the queueing model says that a goal is best met.
class SearchedIntervals : public LearnedIntervals {
 public:
  Plan plan(const PlanInput& input) const override;

  static constexpr ParameterInfo kTolerance{
      "tolerance", "the predicted gain, as a fraction, for which cutoffs are moved"};

 protected:
  SearchedIntervals(const SettingReader& parameters, const Cluster& cluster, IntervalGoal goal);

 private:
  WorkBounds next_bounds(const PlanInput& input, const WorkBounds& current) const override;

  IntervalGoal goal_;
  double headroom_;
};

/// The `objective` of sita-opt.
IntervalGoal read_interval_objective(const SettingReader& parameters);

}  // namespace shunt
