#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/size_intervals.hpp"

namespace shunt {
namespace {

/// The tiers of a hand-written job_submit.lua.
class FixedCutoffs : public Policy {
 public:
  FixedCutoffs(const SettingReader& parameters, const Cluster& cluster)
      : cutoffs_(read_cutoffs(parameters.require("cutoffs"), cluster)) {}

  Plan plan(const PlanInput& /*input*/) const override { return {.cutoffs = cutoffs_}; }

  Choice choose(const Situation& situation) const override { return choose_by_interval(situation); }

 private:
  std::vector<Cutoff> cutoffs_;
};

}  // namespace

PolicyInfo fixed_cutoffs_policy() {
  return {.name = "fixed-cutoffs",
          .summary = "size intervals with configured cutoffs",
          .parameters = {kBorrow,
                         {"cutoffs", "the largest size of each interval but the last",
                          Search::cutoffs}},
          .make = construct_either_form<FixedCutoffs, AlsoOwns::larger_intervals>};
}

}  // namespace shunt
