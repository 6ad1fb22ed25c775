#include "policy_core/policies/homes.hpp"

namespace shunt {
namespace {

/// Source partition (Wang and Morris): all of a user's jobs go to one partition.
class BySource : public Policy {
 public:
  BySource(const SettingReader& parameters, const Cluster& cluster) : homes_(parameters, cluster) {}

  Choice choose(const Situation& situation) const override {
    return {{homes_.of(situation)}, "home partition"};
  }

 private:
  Homes homes_;
};

}  // namespace

PolicyInfo by_source_policy() {
  return {.name = "by-source",
          .summary = "each user's jobs in one home partition",
          .parameters = Homes::parameters(),
          .make = construct<BySource>};
}

}  // namespace shunt
