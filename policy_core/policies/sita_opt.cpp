#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/learned_intervals.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// Size intervals that give up equal load for the lowest mean slowdown or wait.
class SitaOpt : public SearchedIntervals {
 public:
  SitaOpt(const SettingReader& parameters, const Cluster& cluster)
      : SearchedIntervals(parameters, cluster, read_interval_objective(parameters)) {}
};

}  // namespace

PolicyInfo sita_opt_policy() {
  return {.name = "sita-opt",
          .summary = "learned size intervals that minimise mean slowdown or wait",
          .uses_workload = true,
          .parameters = {kBorrow,
                         {"objective", "slowdown or wait"},
                         LearnedIntervals::kCutoffs,
                         SearchedIntervals::kTolerance,
                         kHeadroom},
          .make = construct_either_form<SitaOpt, AlsoOwns::larger_intervals>};
}

}  // namespace shunt
