#include <cmath>

#include "policy_core/policies/selection.hpp"
#include "policy_core/queueing/future_effect.hpp"

namespace shunt {
namespace {

/// The weights grow without bound as the load nears 1, and the ranking no longer changes.
constexpr double kHighestWeighedLoad = 0.98;

/// Enough jobs to know a partition's share of the work to a few percent.
constexpr double kRememberedJobs = 1000;

/// Keeps in PolicyState::credit the work that each partition has been sent, with older jobs fading.
void remember_work(const Situation& situation, PartitionIndex chosen, Seconds work) {
  const double jobs = situation.job.array_tasks;
  const double kept = std::exp(-jobs / kRememberedJobs);
  const double added = kRememberedJobs * (1 - kept) * work.count();
  if (!std::isfinite(added)) return;
  for (double& credit : situation.policy_state.credit) credit *= kept;
  situation.policy_state.credit[chosen] += added;
}

/// A partition's load over the cluster's. Partitions of one speed count as one, so that chance does
/// not set them apart: among those the least backlog wins, as the paper shows that it should.
double relative_load(const Situation& situation, PartitionIndex partition) {
  const Capacities& capacities = situation.capacities;
  double sent = 0;
  double sent_to_alike = 0;
  double rate_of_alike = 0;
  for (PartitionIndex p = 0; p < capacities.size(); ++p) {
    sent += situation.policy_state.credit[p];
    if (capacities[p].speed != capacities[partition].speed) continue;
    sent_to_alike += situation.policy_state.credit[p];
    rate_of_alike += capacities[p].rate();
  }
  // Until jobs have shown otherwise, as after a restart, work is taken to follow capacity.
  const double assumed = 0.1 * kRememberedJobs * situation.plan.mean_work;
  if (!(rate_of_alike > 0 && assumed > 0)) return 1;
  return (sent_to_alike * (capacities.total_rate() / rate_of_alike) + assumed) / (sent + assumed);
}

/// Algorithms 4 and 5 of the future-effect paper: the partition where the job adds least to the
/// completion times of all jobs, those still to come included. Until the load is known, that is
/// where it ends soonest. Algorithm 4 weighs each partition by its own load, and 5 by the
/// cluster's.
template <bool kSimple>
class FutureCost : public Policy {
 public:
  FutureCost(const SettingReader& parameters, const Cluster& /*cluster*/) {
    if (const auto load = parameters.find("load")) load_ = load->number(0, kHighestWeighedLoad);
  }

  Plan plan(const PlanInput& input) const override {
    if (input.workload == nullptr) return {.load = load_.value_or(0)};
    const double load = load_.value_or(offered_load(input));
    return {.learned = true,
            .note = std::string(load >= 1 ? kSaturated : ""),
            .load = load,
            .mean_work = input.workload->mean_work};
  }

  Choice choose(const Situation& situation) const override {
    const Plan& plan = situation.plan;
    const Seconds work = situation.expected_run * situation.width;
    const double relative_size = kSimple || !plan.learned ? 1 : work.count() / plan.mean_work;
    const bool by_own_load = !kSimple && !load_;
    const auto weights_at = [&](double load) {
      return future_weights(std::min(load, kHighestWeighedLoad), relative_size);
    };
    const FutureWeights common = by_own_load ? FutureWeights{} : weights_at(plan.load);
    const auto cost = [&](PartitionIndex p) {
      const FutureWeights weights =
          by_own_load ? weights_at(plan.load * relative_load(situation, p)) : common;
      Seconds total = run_time_on(situation, p) + weights.backlog * expected_wait(situation, p);
      // Later jobs are held up only for as long as this one would take on all of the CPUs.
      const double rate = situation.capacities[p].rate();
      if (!kSimple && rate > 0) total += (weights.service - 1) * work / rate;
      return total;
    };
    const PartitionIndex chosen = cheapest(situation, cost);
    if (by_own_load) remember_work(situation, chosen, work);
    const bool weighed = plan.learned || load_;
    return one_or_spread(situation, chosen,
                         weighed ? "least cost to all jobs" : "soonest completion while learning");
  }

 private:
  std::optional<double> load_;
};

constexpr ParameterInfo kAssumedLoad{"load", "assume this load; default: learned", Search::number,
                                     0, kHighestWeighedLoad};

}  // namespace

PolicyInfo future_cost_policy() {
  return {.name = "future-cost",
          .summary = "the partition where the job delays itself and later jobs least",
          .uses_workload = true,
          .uses_load = true,
          .parameters = {kAssumedLoad},
          .make = construct<FutureCost<false>>};
}

PolicyInfo future_cost_simple_policy() {
  return {.name = "future-cost-simple",
          .summary = "the partition with the least run time + wait / (1 - load)",
          .uses_workload = true,
          .uses_load = true,
          .parameters = {kAssumedLoad},
          .make = construct<FutureCost<true>>};
}

}  // namespace shunt
