#pragma once

#include "policy_core/policies/response_model.hpp"
#include "policy_core/queueing/allocation.hpp"

// What the policies that give each partition a share of the jobs have in common.
namespace shunt {

/// Deals jobs by the plan's shares. By itself it plans the configured `shares`, or by capacity.
class SharePolicy : public Policy {
 public:
  SharePolicy(const SettingReader& parameters, const Cluster& cluster);

  Plan plan(const PlanInput& input) const override;
  Choice choose(const Situation& situation) const override;

  static constexpr ParameterInfo kDeal{"deal", "random, or round-robin for evenly spaced turns"};

 protected:
  virtual std::string_view reason(const Plan& plan) const;

 private:
  std::vector<double> configured_;
  bool take_turns_ = false;
};

/// Solves for the shares, once the workload is known.
class SolvedSharePolicy : public SharePolicy {
 public:
  using Solver = Allocation (*)(std::span<const ResponseFunction>, double rate);

  Plan plan(const PlanInput& input) const override;

  static std::vector<ParameterInfo> parameters();

 protected:
  SolvedSharePolicy(const SettingReader& parameters, const Cluster& cluster, Solver solver,
                    std::string_view solved_reason);

  std::string_view reason(const Plan& plan) const override;
  /// Brings the model into line with what was observed.
  virtual void correct(std::span<ResponseFunction> /*costs*/, const Workload& /*workload*/) const {}

 private:
  ResponseModel model_;
  double headroom_;
  Solver solver_;
  std::string_view solved_reason_;
};

}  // namespace shunt
