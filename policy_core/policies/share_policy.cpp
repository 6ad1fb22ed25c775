#include "policy_core/policies/share_policy.hpp"

#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {

SharePolicy::SharePolicy(const SettingReader& parameters, const Cluster& cluster) {
  if (const auto deal = parameters.find("deal")) {
    take_turns_ = deal->choice({"random", "round-robin"}) == 1;
  }
  if (const auto shares = parameters.find("shares")) {
    double sum = 0;
    for (const SettingReader& item : shares->list(cluster.partitions.size(), "one per partition")) {
      sum += configured_.emplace_back(item.number(0, 1e12));
    }
    if (sum == 0) shares->fail("at least one must be positive");
    for (double& share : configured_) share /= sum;
  }
}

Plan SharePolicy::plan(const PlanInput& input) const {
  return {.shares = configured_.empty() ? input.capacities.shares() : configured_};
}

Choice SharePolicy::choose(const Situation& situation) const {
  const std::vector<double>& shares = situation.plan.shares;
  const PartitionIndex dealt =
      take_turns_ ? take_turn_by_shares(situation, shares) : draw_by_shares(situation, shares);
  const bool planned = dealt < shares.size() && shares[dealt] > 0;
  // A learned share of 0 holds for a steady stream, which a large array is not.
  PartitionSet usable = situation.eligible;
  for (PartitionIndex p = 0; p < configured_.size() && !situation.plan.learned; ++p) {
    if (configured_[p] == 0) usable.erase(p);
  }
  return one_or_spread(situation, dealt,
                       planned ? reason(situation.plan) : "by capacity: no eligible share", usable);
}

std::string_view SharePolicy::reason(const Plan& /*plan*/) const {
  return configured_.empty() ? "share by capacity" : "configured share";
}

SolvedSharePolicy::SolvedSharePolicy(const SettingReader& parameters, const Cluster& cluster,
                                     Solver solver, std::string_view solved_reason)
    : SharePolicy(parameters, cluster),
      model_(parameters, cluster),
      headroom_(read_headroom(parameters)),
      solver_(solver),
      solved_reason_(solved_reason) {}

Plan SolvedSharePolicy::plan(const PlanInput& input) const {
  if (input.workload == nullptr) return SharePolicy::plan(input);
  std::vector<ResponseFunction> costs = model_.costs(input.capacities, *input.workload);
  const double rate = input.workload->arrival_rate;
  const double most = saturation_rate(costs);
  correct(costs, *input.workload);
  Allocation allocation = solver_(costs, rate * headroom_);
  for (double& activation : allocation.activation_rates) activation /= headroom_;
  const bool saturated = allocation.saturated && rate >= most * (1 - kRateResolution);
  return {.shares = std::move(allocation.shares),
          .activation_rates = std::move(allocation.activation_rates),
          .learned = true,
          .note = std::string(saturated ? kSaturated : "")};
}

std::string_view SolvedSharePolicy::reason(const Plan& plan) const {
  if (!plan.learned) return "share while learning";
  return plan.note == kSaturated ? "saturated: by capacity" : solved_reason_;
}

std::vector<ParameterInfo> SolvedSharePolicy::parameters() {
  return {kBorrow,
          {"shares", "used until enough jobs are seen; default: by capacity"},
          kDeal,
          kHeadroom,
          {"variation", "the run times' coefficient of variation; default: learned"},
          {"own_load", "by partition name, the fraction that other work takes"},
          {"response_times", "by partition name, measured [jobs per hour, response time] pairs"}};
}

}  // namespace shunt
