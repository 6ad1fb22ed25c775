#pragma once

#include <span>

#include "sim_harness/audit/design.hpp"

// Where a trial's periods lie, if their length and seed are known. These functions leave
// Period::counted_from and Period::block unset.
namespace shunt::audit {

struct Schedule {
  double length = 0;
  std::uint64_t seed = 0;

  bool enforces_at(double time) const;
};

/// The spans of the last trial that began before `until`, in order; empty if there is none.
History last_trial_in(const History& history, double until);

/// The start of the time for which the plugin has been enforcing at `until`, or last was.
std::optional<double> enforcing_since(const History& history, double until);

/// The pairs of periods from `from` on, through which the plugin was running that trial.
std::vector<Period> recorded_periods(const History& trial, const AuditLog& log, double from);

/// The pairs of periods between two instants that the jobs' notes do not contradict. With
/// `only_confirmed`, a note must also bear each pair out.
std::vector<Period> periods_by_schedule(const Schedule& schedule, const AuditLog& log, double from,
                                        double until, bool only_confirmed);

/// Whether the notes of the jobs in these periods show other modes too often for chance.
bool notes_contradict(std::span<const Period> periods, std::span<const Sighting> sightings);

}  // namespace shunt::audit
