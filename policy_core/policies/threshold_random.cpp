#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/probing.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

/// The probing paper's Random: a job whose home is past its threshold goes elsewhere, unasked.
class ThresholdRandom : public Policy {
 public:
  ThresholdRandom(const SettingReader& parameters, const Cluster& cluster)
      : homes_(parameters, cluster), rules_(parameters, cluster) {}

  Choice choose(const Situation& situation) const override {
    const PartitionIndex home = homes_.of(situation);
    if (rules_.has_room(home, situation.loads[home], situation.width)) {
      return {{home}, "home has room"};
    }
    Situation away = situation;
    away.eligible.erase(home);
    // With no probe to warn of a long queue, even odds would swamp a small partition.
    const auto drawn = rules_.biased || away.eligible.empty()
                           ? rules_.draw(away.eligible, situation.policy_state.random)
                           : draw_by_shares(away, {});
    return drawn ? Choice{{*drawn}, kForwardedReason} : Choice{{home}, "nowhere else to go"};
  }

 private:
  Homes homes_;
  ProbingRules rules_;
};

}  // namespace

PolicyInfo threshold_random_policy() {
  return {.name = "threshold-random",
          .summary = "the user's home partition, overflowing to another at random",
          .uses_load = true,
          .parameters = probing_parameters({}),
          .make = construct<ThresholdRandom>};
}

}  // namespace shunt
