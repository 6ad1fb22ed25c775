#pragma once

#include "sim_harness/replay/verdict/verdict.hpp"
#include "sim_harness/tuning/steps.hpp"

namespace shunt::advice {

/// The mean wait of one partition's own jobs, on the scale of their real waits.
struct PartitionWaits {
  std::string name;
  double before = 0;
  double after = 0;
  sim::Interval ratio;
};

/// What a change would have done to the jobs of the whole log.
struct Prediction {
  sim::Interval mean_wait;
  sim::Interval later_mean_wait;  ///< Of the later jobs alone, which played no part in the choice.
  sim::Interval slowdown;
  /// The real mean wait of the replayed jobs, times the ratios of the changes so far.
  double wait_before = 0;
  double wait_after = 0;
  double seconds_saved = 0;                ///< Summed over the replayed jobs.
  std::vector<PartitionWaits> partitions;  ///< Not those for which the replay is far off.
  std::size_t users = 0;
  std::vector<sim::GroupChange> losing_users;  ///< The worst off first.
  sim::LostWork lost_before;                   ///< Work lost to preemption.
  sim::LostWork lost_after;

  const PartitionWaits* find(std::string_view partition) const;
};

/// The effect of going from `before` to `after`. `today` is the replay that stands for the real
/// waits.
Prediction predict(const sim::Scenario& scenario, const tuning::Contender& today,
                   const tuning::Contender& before, const tuning::Contender& after);

}  // namespace shunt::advice
