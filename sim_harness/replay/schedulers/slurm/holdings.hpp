#pragma once

#include <algorithm>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Keeps jobs under the ceilings that were inferred from the log. A job that exceeds its ceiling by
/// itself may run alone.
class Holdings {
 public:
  explicit Holdings(const Scenario& scenario) : trace_(scenario.trace) {
    for (const Ceiling& ceiling : scenario.inferred.ceilings) {
      by_user_.resize(trace_.users.size());
      by_user_[ceiling.user].push_back({&ceiling});
    }
  }

  bool any() const { return !by_user_.empty(); }
  bool allows(JobIndex index) const {
    const TraceJob& job = trace_.jobs[index];
    return !any() || std::ranges::all_of(by_user_[job.user], [&](const Tally& tally) {
      const std::uint32_t amount = tally.ceiling->amount_of(trace_, job);
      return amount == 0 || tally.held == 0 || tally.held + amount <= tally.ceiling->most;
    });
  }
  /// The job has started, or with a `sign` of -1 it has ended.
  void count(JobIndex index, std::int64_t sign) {
    if (!any()) return;
    const TraceJob& job = trace_.jobs[index];
    for (Tally& tally : by_user_[job.user]) {
      tally.held += sign * tally.ceiling->amount_of(trace_, job);
    }
  }

 private:
  struct Tally {
    const Ceiling* ceiling;
    std::int64_t held = 0;
  };

  const Trace& trace_;
  std::vector<std::vector<Tally>> by_user_;
};

}  // namespace shunt::sim
