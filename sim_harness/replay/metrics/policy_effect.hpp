#pragma once

#include <map>

#include "sim_harness/replay/metrics/metric.hpp"
#include "sim_harness/statistics/size_classes.hpp"

namespace shunt::sim {

/// How many jobs Shunt has a say in.
struct Reach {
  std::size_t jobs = 0;
  std::map<Outcome, std::size_t> outcomes;
  std::size_t overflowed = 0;  ///< They named one partition, and ran in another.
  /// Revisions per job, over the whole replay: each costs Slurm one update.
  double moves = 0;
  double nudges = 0;
  double updates = 0;  ///< Per job: moves, nudges, and updates that only lower a time limit.
  std::size_t all_updates = 0;
  double overlong = 0;             ///< The share that started with a longer limit than they need.
  std::size_t given_a_choice = 0;  ///< Routed jobs whose list was anything but their home alone.

  std::size_t count(Outcome outcome) const {
    return outcomes.contains(outcome) ? outcomes.at(outcome) : 0;
  }
  std::size_t touched() const { return count(Outcome::routed) + count(Outcome::shadowed); }
  double share(std::size_t some) const {
    return static_cast<double>(some) / static_cast<double>(jobs);
  }
};

/// Over the jobs from `first` on.
Reach reach_of(const Scenario& scenario, const ReplayResult& result, JobIndex first);

struct GroupWait {
  std::size_t jobs = 0;
  double total = 0;
};

/// What a verdict needs of one replay. It is small, so that the replay need not be kept.
struct PolicyEffect {
  std::string policy;
  Reach reach;
  BlockEstimate slowdown;
  BlockEstimate wait;
  std::vector<GroupWait> by_user;  ///< Parallel to Trace::users.
  std::array<GroupWait, kSizeClasses.size()> by_size;
  LostWork lost_work;
};

PolicyEffect effect_of(const Scenario& scenario, const ReplayResult& result, JobIndex first);

/// The 1% of the jobs from `first` on that use the most CPU time, in submit order.
std::vector<JobIndex> largest_jobs(const Scenario& scenario, JobIndex first);

/// The mean wait of the given jobs; zero if there are none.
double mean_wait_of(const Scenario& scenario, const ReplayResult& result,
                    std::span<const JobIndex> jobs);

}  // namespace shunt::sim
