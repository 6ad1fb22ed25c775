#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/learned_intervals.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Size intervals in which short and long jobs have the same mean slowdown.
class SitaFair : public SearchedIntervals {
 public:
  SitaFair(const SettingReader& parameters, const Cluster& cluster)
      : SearchedIntervals(parameters, cluster, IntervalGoal::equal_slowdown) {}
};

}  // namespace

PolicyInfo sita_fair_policy() {
  return {
      .name = "sita-fair",
      .summary = "learned size intervals with the same slowdown in each",
      .uses_workload = true,
      .parameters = {kBorrow, LearnedIntervals::kCutoffs, SearchedIntervals::kTolerance, kHeadroom},
      .make = construct_either_form<SitaFair, AlsoOwns::larger_intervals>};
}

}  // namespace shunt
