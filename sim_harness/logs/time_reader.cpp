#include "sim_harness/logs/time_reader.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

/// A spreadsheet's numbers for 1970-01-01, and for the days of 1995 to 2063.
constexpr double kSpreadsheetEpoch = 25569;
constexpr double kFirstSpreadsheetDay = 34700;
constexpr double kLastSpreadsheetDay = 59900;
/// As seconds this is past the year 5000, so larger numbers count milliseconds.
constexpr double kLargestUnixTime = 1e11;
/// The milliseconds of 1995 to 2100.
constexpr double kFirstMillisecond = 7.9e11;
constexpr double kLastMillisecond = 4.1e12;

}  // namespace

TimeReader::Reading TimeReader::read(std::string_view text) {
  if (is_absent(text)) return {};
  if (const auto number = parse_spelled_number(text)) return read_number(*number);
  if (const auto time = parse_written_time(text)) return read_date(*time);
  return {Status::unreadable};
}

TimeReader::Reading TimeReader::read_number(double number) {
  if (number < 0) return {};
  if (number >= kFirstMillisecond && number <= kLastMillisecond) number /= 1000;
  if (number > kLargestUnixTime) {
    const auto time = parse_written_time(fmt::format("{:.0f}", number));
    return time ? read_date(*time) : Reading{Status::unreadable};
  }
  const bool may_be_day = number >= kFirstSpreadsheetDay && number <= kLastSpreadsheetDay;
  if (!spreadsheet_days_ && may_be_day) {
    saw_fraction_ = saw_fraction_ || number != std::floor(number);
    return {Status::undecided};
  }
  if (!spreadsheet_days_ && number > 0) spreadsheet_days_ = false;
  if (spreadsheet_days_ != true || !may_be_day) return {Status::known, {number, number}};
  return {Status::known, local_.instant(std::round((number - kSpreadsheetEpoch) * 86400))};
}

TimeReader::Reading TimeReader::read_date(WrittenTime time) {
  if (time.may_swap && time.month != time.day) {
    if (!day_first_ && (time.month > 12) != (time.day > 12)) day_first_ = time.month > 12;
    if (!day_first_) return {time.month > 12 ? Status::unreadable : Status::undecided};
    if (*day_first_) std::swap(time.month, time.day);
  }
  if (time.month > 12 || time.day > 31) return {Status::unreadable};
  const auto date = std::chrono::year{time.year} / time.month / time.day;
  if (!date.ok()) return {Status::unreadable};
  const double reading =
      Seconds{std::chrono::sys_days{date}.time_since_epoch()}.count() + time.seconds;
  // Slurm's "never" is time 0, which some exports turn into a date.
  if (reading < 86400) return {};
  if (!time.utc_offset) return {Status::known, local_.instant(reading)};
  return {Status::known, {reading - *time.utc_offset, reading - *time.utc_offset}};
}

}  // namespace shunt::sim
