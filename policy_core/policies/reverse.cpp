#include <limits>

#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/probing.hpp"

namespace shunt {
namespace {

/// Bounds the work after one poll. The host makes only as many moves as its rate allows.
constexpr std::size_t kMostTransfers = 256;

/// Reverse probing: jobs wait at home, and a partition that has run dry takes them from a probed
/// one that is past its threshold.
class Reverse : public Policy {
 public:
  Reverse(const SettingReader& parameters, const Cluster& cluster)
      : homes_(parameters, cluster), rules_(parameters, cluster) {}

  Choice choose(const Situation& situation) const override {
    return {{homes_.of(situation)}, "home partition"};
  }

  std::vector<Transfer> transfers(const Capacities& capacities,
                                  std::span<const PartitionLoad> polled, const Plan& /*plan*/,
                                  Random& random) const override {
    std::vector<PartitionLoad> loads(polled.begin(), polled.end());
    std::vector<Transfer> moves;
    PartitionSet dry;
    for (PartitionIndex p = 0; p < loads.size(); ++p) {
      if (capacities[p].cpus > 0) dry.insert(p);
    }
    // One move each in turn, so that one taker cannot use up the whole allowance.
    while (!dry.empty()) {
      for (const PartitionIndex to : capacities.fastest_first().only(dry)) {
        if (moves.size() == kMostTransfers) return moves;
        if (const auto from = take_one(to, capacities, loads, random)) {
          moves.push_back({*from, to, room_in(to, polled[to])});
        } else {
          dry.erase(to);
        }
      }
    }
    return moves;
  }

 private:
  /// Updates `loads` as if a job of average width had moved.
  std::optional<PartitionIndex> take_one(PartitionIndex to, const Capacities& capacities,
                                         std::span<PartitionLoad> loads, Random& random) const {
    PartitionLoad& taker = loads[to];
    if (!(rules_.probe_while_idle || taker.departures > 0) || !rules_.accepts(to, taker, 1)) {
      return std::nullopt;
    }
    PartitionSet others = capacities.fastest_first().members();
    others.erase(to);
    const auto from = rules_.probe(others, random, [&](PartitionIndex p) {
      // A partition that is down keeps none of its jobs.
      if (capacities[p].cpus == 0) return loads[p].waiting_jobs > 0;
      return loads[p].waiting_jobs > rules_.thresholds[p] &&
             loads[p].waiting_cpus > loads[p].idle_cpus;
    });
    if (!from) return std::nullopt;
    PartitionLoad& giver = loads[*from];
    const double cpus = giver.waiting_cpus / giver.waiting_jobs;
    giver.waiting_jobs -= 1;
    giver.waiting_cpus -= cpus;
    taker.departures -= 1;
    // Counted as on its way, it cannot be passed on before the next poll.
    for (const PartitionIndex p : capacities.overlapping(to)) loads[p].incoming_cpus += cpus;
    return from;
  }

  double room_in(PartitionIndex partition, const PartitionLoad& load) const {
    if (rules_.thresholds[partition] > 0) return std::numeric_limits<double>::infinity();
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
