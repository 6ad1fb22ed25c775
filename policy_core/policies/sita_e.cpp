#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/learned_intervals.hpp"

namespace shunt {
namespace {

/// Size-interval task assignment with equal load (Harchol-Balter, Crovella and Murta): each
/// partition gets an interval of sizes that holds work in proportion to its CPUs x speed.
class SitaE : public LearnedIntervals {
 public:
  SitaE(const SettingReader& parameters, const Cluster& cluster)
      : LearnedIntervals(parameters, cluster, 0.008) {}

 private:
  WorkBounds next_bounds(const PlanInput& input, const WorkBounds& current) const override {
    WorkBounds equal = equal_load_bounds(input.capacities);
    if (current.empty() || !work_is_within(current, equal, tolerance())) return equal;
    return current;
  }
};

}  // namespace

PolicyInfo sita_e_policy() {
  return {.name = "sita-e",
          .summary = "learned size intervals that balance the work",
          .uses_workload = true,
          .parameters = {kBorrow,
                         LearnedIntervals::kCutoffs,
                         {"tolerance", "the fraction by which a partition's work may be off"}},
          .make = construct_either_form<SitaE, AlsoOwns::larger_intervals>};
}

}  // namespace shunt
