#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/probing.hpp"

namespace shunt {
namespace {

/// Forward probing: a job whose home is past its threshold goes to a probed partition that is not.
class Forward : public Policy {
 public:
  Forward(const SettingReader& parameters, const Cluster& cluster)
      : homes_(parameters, cluster), rules_(parameters, cluster) {}

  Choice choose(const Situation& situation) const override {
    const PartitionIndex home = homes_.of(situation);
    const double cpus = situation.width;
    if (rules_.has_room(home, situation.loads[home], cpus)) return {{home}, "home has room"};
    PartitionSet others = situation.eligible;
    others.erase(home);
    const auto taker = rules_.probe(others, situation.policy_state.random, [&](PartitionIndex p) {
      return rules_.accepts(p, situation.loads[p], cpus);
    });
    return taker ? Choice{{*taker}, kForwardedReason} : Choice{{home}, "no room elsewhere"};
  }

 private:
  Homes homes_;
  ProbingRules rules_;
};

}  // namespace

PolicyInfo forward_policy() {
  return {.name = "forward",
          .summary = "the user's home partition, overflowing to one that has room",
          .uses_load = true,
          .parameters = probing_parameters({kProbeLimitParameter}),
          .make = construct<Forward>};
}

}  // namespace shunt
