#pragma once

#include <optional>
#include <string_view>

#include "sim_harness/logs/local_time.hpp"
#include "sim_harness/logs/written_time.hpp"

namespace shunt::sim {

/// Reads the instants of one file. Some spellings mean one of two things until another value in
/// the file shows which: 01/02/2024, and 45322, which is a second or a spreadsheet's day.
class TimeReader {
 public:
  enum class Status : std::uint8_t { known, absent, unreadable, undecided };
  struct Reading {
    Status status = Status::absent;
    Instant instant;
  };

  explicit TimeReader(std::optional<bool> day_first) : day_first_(day_first) {}

  Reading read(std::string_view text);

  /// Call it at the end of the file. It decides whether numbers such as 45322 are seconds or days.
  /// The order of day and month is never guessed.
  void settle() { spreadsheet_days_ = spreadsheet_days_.value_or(saw_fraction_); }

  bool counts_spreadsheet_days() const { return spreadsheet_days_ == true; }
  bool saw_clock_change() const { return local_.saw_clock_change(); }

 private:
  Reading read_number(double number);
  Reading read_date(WrittenTime time);

  LocalTime local_;
  std::optional<bool> day_first_;
  std::optional<bool> spreadsheet_days_;
  bool saw_fraction_ = false;
};

}  // namespace shunt::sim
