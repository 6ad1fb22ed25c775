#pragma once

#include <cstdint>
#include <set>
#include <unordered_map>
#include <vector>

#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/routing/nudge_scale.hpp"
#include "shunt/decision.hpp"

namespace shunt {

/// Raises the nudges of waiting jobs as they age. A poll costs only as much as it has jobs that are
/// reported or due.
class Nudger {
 public:
  explicit Nudger(const NudgeScale& scale) : scale_(scale) {}

  const NudgeScale& scale() const { return scale_; }
  void set_scale(const NudgeScale& scale);

  /// For every job of a poll. `allowed` is false for one that is to get no nudge.
  void take(const JobReport& report, bool allowed, const JobSizer& sizer, Seconds now);
  /// Forgets the jobs that were not taken since the last call.
  void drop_unreported();

  /// Adds the nudges that are due, longest due first, in at most `most` new revisions. A job that
  /// has a revision already gets its nudge in that one.
  void revise(Seconds now, std::size_t most, std::vector<Revision>& revisions);
  Seconds quiet_until() const { return agenda_.empty() ? kUnlimited : agenda_.begin()->first; }

 private:
  struct Job {
    Seconds limit{};
    std::uint32_t cpus = 0;
    std::uint32_t tasks = 0;
    Seconds work{};
    Seconds since{};  ///< When it began to wait for its turn; kUnlimited while it is held.
    std::int32_t nudge = 0;
    std::int32_t last_sent = 0;
    bool resized = false;        ///< By its owner, which alone may lower a nudge.
    std::uint8_t unapplied = 0;  ///< Updates in a row that no report has confirmed.
    Seconds not_before = -kUnlimited;
    Seconds due = kUnlimited;
    bool reported = false;
  };

  /// The nudge to send now, if any.
  std::optional<std::int32_t> update_for(const Job& job, Seconds now) const;
  Seconds next_update(const Job& job, Seconds now) const;
  void note_wait(Seconds wait, Seconds now);
  void set_due(std::uint64_t id, Job& job, Seconds due);

  NudgeScale scale_;
  std::unordered_map<std::uint64_t, Job> jobs_;
  std::set<std::pair<Seconds, std::uint64_t>> agenda_;
  Seconds usual_wait_{};
  Seconds planned_wait_{};  ///< The usual wait by which the agenda was made.
};

}  // namespace shunt
