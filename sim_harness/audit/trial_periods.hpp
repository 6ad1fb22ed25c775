#pragma once

#include <span>

#include "sim_harness/audit/design.hpp"

// Where a trial's periods lie. These set neither washout nor blocks.
namespace shunt::audit {

/// The longest spans of one mode. A few stray notes, as of jobs that were held, make none.
std::vector<Period> stretches_of(std::span<const Sighting> sightings);

/// The length of a period, for three stretches or more. A stretch may be several periods long.
double period_length_of(std::span<const Period> stretches);

/// Cuts the stretches up. Of the first and last, which may reach beyond the trial, one period each.
std::vector<Period> periods_in(std::span<const Period> stretches, double length);

/// Whether the configured trial could have left these notes.
bool fits_the_notes(const Config& config, std::span<const Period> stretches);

/// The configured periods, less those in which the notes show that the trial was not running.
std::vector<Period> configured_periods(const Config& config, const AuditLog& log);

}  // namespace shunt::audit
