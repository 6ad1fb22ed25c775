#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "policy_core/routing/job_table.hpp"
#include "policy_core/routing/nudge_scale.hpp"
#include "shunt/decision.hpp"

namespace shunt {

/// Keeps the nudges of waiting jobs at what they have earned. A poll costs only as much as it has
/// jobs that are reported or due.
class Nudger {
 public:
  Nudger(const NudgeScale& scale, JobTable& jobs) : scale_(scale), jobs_(jobs) {}

  /// While they are `withdrawn`, no job earns any points.
  void set_scale(const NudgeScale& scale, bool withdrawn, Seconds now);

  /// For every job of a poll that waits or runs. `allowed` is false for one that is to get no
  /// nudge.
  void take(const JobReport& report, TrackedJob& tracked, bool allowed, const JobSizer& sizer,
            Seconds now);
  void forget(TrackedJob& job);

  /// Adds the nudges that are due, longest due first, in at most `most` new revisions. A job that
  /// has a revision already gets its nudge in that one.
  void revise(Seconds now, std::size_t most, std::vector<Revision>& revisions);
  Seconds quiet_until() const { return agenda_.empty() ? kUnlimited : agenda_.begin()->first; }

 private:
  /// The nudge to send now, if any.
  std::optional<std::int32_t> update_for(const NudgeRecord& job, Seconds now) const;
  Seconds next_update(const NudgeRecord& job, Seconds now) const;
  void note_wait(Seconds wait, Seconds now);
  void plan_all(Seconds now);
  void set_due(std::uint64_t id, NudgeRecord& job, Seconds due);

  NudgeScale scale_;
  bool withdrawn_ = false;
  JobTable& jobs_;
  std::set<std::pair<Seconds, std::uint64_t>> agenda_;
  Seconds usual_wait_{};
  Seconds planned_wait_{};  ///< The usual wait by which the agenda was made.
};

}  // namespace shunt
