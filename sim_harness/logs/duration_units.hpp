#pragma once

#include <span>

#include "sim_harness/logs/job_record.hpp"
#include "sim_harness/logs/time_reader.hpp"

namespace shunt::sim {

/// The seconds that a bare number stands for. A spreadsheet keeps durations as fractions of a day,
/// and exports use any unit.
struct DurationUnits {
  double elapsed = 1;
  double limit = 60;
  double limit_seconds = 1;
  /// Whether 1:40 means hours and minutes, as in a spreadsheet. Slurm means minutes and seconds.
  bool elapsed_in_hours = false;
  bool limit_in_hours = false;

  bool counts_hours(Field field) const {
    return field == Field::elapsed || field == Field::suspended ? elapsed_in_hours : limit_in_hours;
  }

  bool operator==(const DurationUnits&) const = default;
};

/// Whether the text has two parts, as 1:40 has, which may be minutes and seconds or hours and
/// minutes.
bool is_short_clock(std::string_view text);

/// Whether one of the record's durations is a bare number or a short clock, and so states no unit.
bool has_bare_duration(const JobRecord& record);

/// Finds the units by comparing the durations in `sample` with the same records' starts and ends.
DurationUnits find_duration_units(std::span<const JobRecord> sample, TimeReader times);

/// "days", for 86400.
std::string_view unit_name(double seconds);

}  // namespace shunt::sim
