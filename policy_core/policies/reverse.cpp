#include <array>
#include <limits>

#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/probing.hpp"
#include "policy_core/policies/review.hpp"

namespace shunt {
namespace {

/// Reverse probing: jobs wait at home, and a partition that has run dry takes them from a probed
/// one that is past its threshold.
class Reverse : public Policy {
 public:
  Reverse(const SettingReader& parameters, const Cluster& cluster)
      : homes_(parameters, cluster), rules_(parameters, cluster) {}

  Choice choose(const Situation& situation) const override {
    return {{homes_.of(situation)}, "home partition"};
  }

  void revise(Review& review) const override {
    PartitionSet dry;
    std::array<double, kMaxPartitions> probes{};
    for (PartitionIndex p = 0; p < review.capacities().size(); ++p) {
      if (review.capacities()[p].cpus > 0) dry.insert(p);
      probes[p] = rules_.probe_while_idle ? kNoBound : review.loads()[p].departures;
    }
    // One move each in turn, so that one taker cannot use up the whole budget.
    while (!dry.empty()) {
      for (const PartitionIndex to : review.capacities().fastest_first().only(dry)) {
        if (probes[to]-- < 1 || !take_one(to, review)) dry.erase(to);
      }
    }
    Policy::revise(review);
  }

 private:
  static constexpr double kNoBound = std::numeric_limits<double>::infinity();

  bool take_one(PartitionIndex to, Review& review) const {
    if (!rules_.accepts(to, review.loads()[to], 1)) return false;
    const double room = room_in(to, review.loads()[to]);
    const auto gives = [&](PartitionIndex p) {
      const PartitionLoad& load = review.loads()[p];
      return load.waiting_jobs > rules_.thresholds[p] && load.waiting_cpus > load.idle_cpus &&
             review.can_move(p, to, room);
    };
    const PartitionSet others = review.capacities().fastest_first().members() - PartitionSet{to};
    if (const auto from = rules_.probe(others, review.random(), gives)) {
      return review.move(*from, to, room, "moved to a partition that ran dry");
    }
    // The probes may have missed one.
    for (const PartitionIndex p : others) {
      if (rules_.probe_while_idle && rules_.probe_weights[p] > 0 && gives(p)) review.look_again();
    }
    return false;
  }

  double room_in(PartitionIndex partition, const PartitionLoad& load) const {
    if (rules_.thresholds[partition] > 0) return kNoBound;
    return load.idle_cpus - load.waiting_cpus - load.incoming_cpus;
  }

  Homes homes_;
  ProbingRules rules_;
};

}  // namespace

PolicyInfo reverse_policy() {
  return {.name = "reverse",
          .summary = "the user's home partition; one that has run dry takes waiting jobs",
          .uses_load = true,
          .parameters = probing_parameters(
              {kProbeLimitParameter,
               {"probe_while_idle", "if false, a partition asks for work only when a job ends"}}),
          .make = construct<Reverse>};
}

}  // namespace shunt
