#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "shunt/seconds.hpp"

// Cells of a log, as Slurm writes them and as spreadsheets write them back.
namespace shunt::sim {

inline constexpr double kMostCpusOfAJob = 1e9;

/// Without the blanks around it, no-break spaces and NULs included.
std::string_view trim_cell(std::string_view text);

/// Compares without regard to case. `word` must be in lower case.
bool is_word(std::string_view text, std::string_view word);

/// Empty, or a word for "no value", such as None, Unknown, N/A or NaN.
bool is_absent(std::string_view text);

/// sacct ends a value with '+' where it had to cut it to fit a column.
inline bool is_cut_short(std::string_view text) { return text.ends_with('+'); }

/// 1234.5, 1.2345e3, 1,234.5, 1.234,5, 1 234,5 or 1234,5. A lone comma before exactly three digits
/// separates thousands, and a lone point never does.
std::optional<double> parse_spelled_number(std::string_view text);
/// Whether the number reads a thousand times larger in some languages than in others, as 1.234
/// does.
bool depends_on_language(std::string_view number);

/// A whole number, which sacct may shorten to 2K or 1.50K. Zero if absent or negative.
std::optional<std::uint32_t> parse_count(std::string_view text);

/// One of Slurm's forms, "2 days 01:00:00", 90m, or a bare number of `bare_unit`. Zero if absent,
/// negative, UNLIMITED or Partition_Limit.
std::optional<Seconds> parse_logged_duration(std::string_view text, Seconds bare_unit);

enum class JobState : std::uint8_t { unknown, pending, running, cancelled, ended };

/// Slurm's names and their abbreviations.
JobState parse_state(std::string_view text);

}  // namespace shunt::sim
