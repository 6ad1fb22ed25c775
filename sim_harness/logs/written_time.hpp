#pragma once

#include <optional>
#include <string_view>

namespace shunt::sim {

/// A date and time as a log spells it.
struct WrittenTime {
  int year = 0;
  int month = 0;
  int day = 0;
  bool may_swap = false;  ///< As in 01/02/2024, where `month` is merely the first of the two.
  double seconds = 0;     ///< Since midnight.
  std::optional<double> utc_offset;  ///< In seconds, if it is written out.
};

/// 2024-01-31T08:55:55, 2024/01/31 8:55, 31.01.2024, 1/31/24 8:55 PM, 31 Jan 2024, 20240131085555
/// or Wed Jan 31 08:55:55 2024, with or without Z, UTC or +01:00. The date is not checked.
std::optional<WrittenTime> parse_written_time(std::string_view text);

/// Whether the text is a time without a year, such as 9 May 08:00, Ystday 08:00 or 05/09-08:00:00.
bool lacks_year(std::string_view text);

}  // namespace shunt::sim
