#include "policy_core/policies/share_policy.hpp"

namespace shunt {
namespace {

/// The min-max policy (Georgiadis, Nikolaou and Thomasian): use only as many of the fastest
/// partitions as the arrival rate calls for, and give them all the same mean response time.
class MinMax : public SolvedSharePolicy {
 public:
  MinMax(const SettingReader& parameters, const Cluster& cluster)
      : SolvedSharePolicy(parameters, cluster, min_max_allocation, "equal response times") {}
};

}  // namespace

PolicyInfo min_max_policy() {
  PolicyInfo info{.name = "min-max",
                  .summary = "learned shares that equalise the mean response time",
                  .uses_workload = true,
                  .parameters = SolvedSharePolicy::parameters(),
                  .make = construct<MinMax>};
  info.parameters.push_back({"deadline", "equalise the odds of a longer response instead"});
  return info;
}

}  // namespace shunt
