#include <cmath>

#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/share_policy.hpp"

namespace shunt {
namespace {

/// Mean responses within this factor of each other count as equal, so that noise moves nothing.
constexpr double kEqualResponses = 1.05;
/// How steeply a partition is derated for the factor by which its response is longer than that.
/// Responses show late, so a steep correction overshoots.
constexpr double kCorrectionExponent = 1.5;
/// It keeps enough jobs to show when it has recovered.
constexpr double kLeastCapacityLeft = 0.1;
/// Each mean is pulled toward that of all jobs, which counts as this many.
constexpr double kJobsOfPrior = 100;

/// The min-max policy (Georgiadis, Nikolaou and Thomasian): use only as many of the fastest
/// partitions as the arrival rate calls for, and give them all the same mean response time.
class MinMax : public SolvedSharePolicy {
 public:
  MinMax(const SettingReader& parameters, const Cluster& cluster)
      : SolvedSharePolicy(parameters, cluster, min_max_allocation, "equal response times") {
    // Mean responses say nothing of a deadline, nor of shares when Slurm makes the last choice.
    const bool possible = !parameters.find("deadline") && !borrows(parameters);
    const auto given = parameters.find("correct");
    corrects_ = given ? given->boolean() : possible;
    if (given && corrects_ && !possible) given->fail("cannot be used with borrow or deadline");
  }

 private:
  /// The model takes arrivals as steady and CPUs as perfectly packed, so it fills a large partition
  /// to the brim. One whose jobs took longer than another's is treated as smaller than it is.
  void correct(std::span<ResponseFunction> costs, const Workload& workload) const override {
    if (!corrects_) return;
    const auto observed =
        std::span(workload.responses).first(std::min(costs.size(), workload.responses.size()));
    Responses all;
    for (const Responses& sums : observed) all = {all.jobs + sums.jobs, all.seconds + sums.seconds};
    if (!(all.jobs > 0 && all.seconds > 0)) return;
    const auto mean_in = [&](PartitionIndex p) {
      return (observed[p].seconds + kJobsOfPrior * all.seconds / all.jobs) /
             (observed[p].jobs + kJobsOfPrior);
    };
    double shortest = kInfinite;
    for (PartitionIndex p = 0; p < observed.size(); ++p) {
      if (costs[p].saturation_rate > 0) shortest = std::min(shortest, mean_in(p));
    }
    for (PartitionIndex p = 0; p < observed.size(); ++p) {
      const double part = std::pow(kEqualResponses * shortest / mean_in(p), kCorrectionExponent);
      if (part < 1) costs[p] = derated(std::move(costs[p]), std::max(part, kLeastCapacityLeft));
    }
  }

  bool corrects_ = false;
};

}  // namespace

PolicyInfo min_max_policy() {
  PolicyInfo info{.name = "min-max",
                  .summary = "learned shares that equalise the mean response time",
                  .uses_workload = true,
                  .parameters = SolvedSharePolicy::parameters(),
                  .make = construct_either_form<MinMax, AlsoOwns::activated>};
  info.parameters.push_back({"deadline", "equalise the odds of a longer response instead"});
  info.parameters.push_back(
      {"correct", "false keeps to the model, whatever responses are observed"});
  return info;
}

}  // namespace shunt
