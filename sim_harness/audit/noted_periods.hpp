#pragma once

#include <span>

#include "sim_harness/audit/scheduled_periods.hpp"

// Where a trial's periods lie, by the jobs' notes alone. These functions leave Period::counted_from
// and Period::block unset.
namespace shunt::audit {

/// The longest spans of one mode. A few stray notes, as of jobs that were held, make none.
std::vector<Period> mode_spans_of(std::span<const Sighting> sightings);

/// The length of a period, for three spans or more. A span may be several periods long.
double period_length_of(std::span<const Period> spans);

/// Cuts the spans into periods. The first and the last span may reach beyond the trial, so each
/// gives only one period.
std::vector<Period> periods_in(std::span<const Period> spans, double length);

/// Whether a trial on this schedule could have left these notes.
bool fits_the_notes(const Schedule& schedule, std::span<const Period> spans);

}  // namespace shunt::audit
