#include "policy_core/policies/selection.hpp"
#include "policy_core/queueing/future_effect.hpp"

namespace shunt {
namespace {

/// The weights grow without bound as the load nears 1, and the ranking no longer changes.
constexpr double kHighestWeighedLoad = 0.98;

/// Algorithms 4 and 5 of the future-effect paper: the partition where the job adds least to the
/// completion times of all jobs, those still to come included. Until the load is known, that is
/// where it ends soonest.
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
    const Seconds work = situation.expected_run * situation.job.cpus;
    const double relative_size = kSimple || !plan.learned ? 1 : work.count() / plan.mean_work;
    const FutureWeights weights =
        future_weights(std::min(plan.load, kHighestWeighedLoad), relative_size);
    const auto cost = [&](PartitionIndex p) {
      Seconds total = run_time_on(situation, p) + weights.backlog * expected_wait(situation, p);
      // Later jobs are held up only for as long as this one would take on all of the CPUs.
      const double rate = situation.capacities[p].rate();
      if (!kSimple && rate > 0) total += (weights.service - 1) * work / rate;
      return total;
    };
    const bool weighed = plan.learned || load_;
    return {{cheapest(situation, cost)},
            weighed ? "least cost to all jobs" : "soonest completion while learning"};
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
