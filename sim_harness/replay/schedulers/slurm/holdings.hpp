#pragma once

#include <algorithm>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Keeps jobs under the ceilings that were inferred from the log.
class Holdings {
 public:
  explicit Holdings(const Scenario& scenario) : jobs_(scenario.trace.jobs) {
    for (const Ceilings& ceilings : scenario.inferred.ceilings) {
      tallies_.push_back({ceilings, std::vector<std::int64_t>(ceilings.groups)});
    }
  }

  bool any() const { return !tallies_.empty(); }
  bool allows(JobIndex job) const {
    return std::ranges::all_of(tallies_, [&](const Tally& tally) {
      const auto [group, most] = tally.ceilings.jobs[job];
      return most == 0 || tally.held[group] + tally.ceilings.amount_of(jobs_[job]) <= most;
    });
  }
  /// The job has started, or with a `sign` of -1 it has ended.
  void count(JobIndex job, std::int64_t sign) {
    for (Tally& tally : tallies_)
      tally.held[tally.ceilings.jobs[job].group] += sign * tally.ceilings.amount_of(jobs_[job]);
  }

 private:
  struct Tally {
    const Ceilings& ceilings;
    std::vector<std::int64_t> held;  ///< By group.
  };

  std::span<const TraceJob> jobs_;
  std::vector<Tally> tallies_;
};

}  // namespace shunt::sim
