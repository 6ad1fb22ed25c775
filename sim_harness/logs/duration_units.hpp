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

  bool operator==(const DurationUnits&) const = default;
};

/// Whether one of the record's durations is a bare number in a column that states no unit.
bool has_bare_duration(const JobRecord& record);

/// Holds a file's first such records against their starts and ends.
DurationUnits find_duration_units(std::span<const JobRecord> sample, TimeReader times);

/// "days", for 86400.
std::string_view unit_name(double seconds);

}  // namespace shunt::sim
