#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/share_policy.hpp"

namespace shunt {
namespace {

/// Buzen and Chen's split, "MRP" in the min-max paper: the lowest mean response time over all jobs,
/// for which those on slow partitions pay.
class MinMean : public SolvedSharePolicy {
 public:
  MinMean(const SettingReader& parameters, const Cluster& cluster)
      : SolvedSharePolicy(parameters, cluster, min_mean_allocation, "lowest mean response") {}
};

}  // namespace

PolicyInfo min_mean_policy() {
  return {.name = "min-mean",
          .summary = "learned shares that minimise the mean response time",
          .uses_workload = true,
          .parameters = SolvedSharePolicy::parameters(),
          .make = construct_either_form<MinMean, AlsoOwns::activated>};
}

}  // namespace shunt
