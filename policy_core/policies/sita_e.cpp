#include <cmath>

#include "policy_core/policies/size_intervals.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {
namespace {

/// Size-interval task assignment with equal load (Harchol-Balter, Crovella and Murta): each
/// partition gets an interval of sizes that holds work in proportion to its CPUs x speed.
class SitaE : public Policy {
 public:
  SitaE(const SettingReader& parameters, const Cluster& cluster) {
    if (const auto cutoffs = parameters.find("cutoffs")) initial_ = read_cutoffs(*cutoffs, cluster);
    if (const auto tolerance = parameters.find("tolerance")) tolerance_ = tolerance->number(0, 0.5);
  }

  Plan plan(const PlanInput& input) const override {
    if (input.workload == nullptr) return {.cutoffs = initial_};
    const std::vector<SizeBin>& sizes = input.workload->sizes;
    const std::vector<double> shares = input.capacities.shares();
    const std::vector<Cutoff>& current = input.current.cutoffs;

    Plan next{.learned = true};
    bool current_will_do = input.current.learned && current.size() + 1 == shares.size();
    double below = 0;
    for (std::size_t i = 0; i + 1 < shares.size(); ++i) {
      below += shares[i];
      next.cutoffs.push_back(cutoff_at_work(sizes, below));
      current_will_do =
          current_will_do && std::abs(work_below(sizes, current[i]) - below) <= tolerance_;
    }
    if (current_will_do) next.cutoffs = current;
    return next;
  }

  Choice choose(const Situation& situation) const override { return choose_by_interval(situation); }

 private:
  std::vector<Cutoff> initial_;
  double tolerance_ = 0.004;
};

}  // namespace

PolicyInfo sita_e_policy() {
  return {.name = "sita-e",
          .summary = "learned size intervals that balance the work",
          .uses_workload = true,
          .parameters = {{"cutoffs", "used until enough jobs are seen"},
                         {"tolerance", "the fraction of the work by which a cutoff may be off"}},
          .make = construct<SitaE>};
}

}  // namespace shunt
