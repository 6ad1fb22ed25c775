#include "sim_harness/logs/values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

/// Slurm's stand-ins for "not set" and "infinite" are this number and the next.
constexpr double kSlurmNoValue = 4294967294;
constexpr Seconds kLongestLogged{1e12};

bool all_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return is_word(text, word); });
}

/// The digits of a whole number whose groups of three may be set apart by one kind of separator.
std::optional<std::string> ungrouped(std::string_view text) {
  if (all_digits(text)) return std::string(text);
  for (const std::string_view separator :
       std::initializer_list<std::string_view>{",", ".", " ", "'", kNoBreakSpace, "\xe2\x80\xaf"}) {
    const std::size_t first = text.find(separator);
    if (first == 0 || first > 3) continue;
    std::string digits(text.substr(0, first));
    std::string_view rest = text.substr(first);
    for (; rest.starts_with(separator) && rest.size() >= separator.size() + 3;
         rest.remove_prefix(separator.size() + 3)) {
      digits += rest.substr(separator.size(), 3);
    }
    if (rest.empty() && all_digits(digits) && digits[0] != '0') return digits;
  }
  return std::nullopt;
}

/// As Python, pandas and PostgreSQL write it: "1 day, 2:00:00" or "3 days 02:00:00".
std::optional<Seconds> parse_days_and_clock(std::string_view text) {
  const std::size_t word = text.find(" day");
  if (word == std::string_view::npos) return std::nullopt;
  const std::size_t clock = text.find_first_not_of("s, ", word + 4);
  return parse_slurm_duration(
      std::string(text.substr(0, word)) + '-' +
      std::string(clock == std::string_view::npos ? "0" : text.substr(clock)));
}

/// 14-00:00:00 does not fit sacct's ten characters, but what is left still has the minutes.
std::optional<Seconds> parse_cut_duration(std::string_view text) {
  const std::size_t dash = text.find('-');
  constexpr std::size_t kToMinutes = std::string_view("-HH:MM").size();
  if (dash == std::string_view::npos || text.size() <= dash + kToMinutes) return std::nullopt;
  return parse_slurm_duration(text.substr(0, dash + kToMinutes));
}

/// A spreadsheet may show a duration as a time of day: 12:30:00 AM is half an hour.
std::optional<Seconds> parse_twelve_hour_clock(std::string_view text) {
  const std::string clock(trim(text.substr(0, text.size() - 2)));
  const auto time = parse_slurm_duration("0-" + clock);
  const Seconds noon = std::chrono::hours{12};
  if (!time || *time >= noon + std::chrono::hours{1}) return std::nullopt;
  return (*time >= noon ? *time - noon : *time) + (text.ends_with("PM") ? noon : Seconds{0});
}

std::optional<Seconds> parse_any_duration(std::string_view text, Seconds bare_unit) {
  if (const auto number = parse_spelled_number(text)) {
    const bool unset = *number < 0 || *number == kSlurmNoValue || *number == kSlurmNoValue + 1;
    return unset ? Seconds{0} : *number * bare_unit;
  }
  if (is_absent(text) || is_one_of(text, {"unlimited", "infinite", "partition_limit", "partition+",
                                          "invalid", "not_set"})) {
    return Seconds{0};
  }
  if (is_cut_short(text)) return parse_cut_duration(text);
  if (text.ends_with(" AM") || text.ends_with(" PM")) return parse_twelve_hour_clock(text);
  if (const auto duration = parse_duration(text)) return duration;
  return parse_days_and_clock(text);
}

}  // namespace

std::string_view trim_cell(std::string_view text) {
  const auto blank = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
  while (!text.empty() && (blank(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(blank(text.front()) ? 1 : kNoBreakSpace.size());
  }
  while (!text.empty() && (blank(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(blank(text.back()) ? 1 : kNoBreakSpace.size());
  }
  return text;
}

bool is_word(std::string_view text, std::string_view word) {
  return std::ranges::equal(text, word, [](char letter, char lower) {
    return (letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter) == lower;
  });
}

bool is_absent(std::string_view text) {
  if (text.empty()) return true;
  if (text[0] >= '0' && text[0] <= '9') return false;
  return is_one_of(text, {"none", "unknown", "n/a", "na", "nan", "nat", "null", "(null)", "\\n"});
}

std::optional<double> parse_spelled_number(std::string_view text) {
  if (const auto plain = parse_number(text)) return plain;
  if (text.find(':') != std::string_view::npos) return std::nullopt;
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  std::optional<std::string> digits = ungrouped(text);
  if (const std::size_t mark = text.find_last_of(".,"); !digits && mark != std::string_view::npos) {
    if (text.find(text[mark]) != mark) return std::nullopt;
    digits = ungrouped(text.substr(0, mark));
    if (digits) digits->append(".").append(text.substr(mark + 1));
  }
  const auto value = digits ? parse_number(*digits) : std::nullopt;
  return value && negative ? -*value : value;
}

bool depends_on_language(std::string_view number) {
  return number.size() >= 5 && number.size() <= 7 &&
         number.find_first_of(".,") == number.size() - 4 && ungrouped(number);
}

std::optional<std::uint32_t> parse_count(std::string_view text) {
  if (is_absent(text)) return 0;
  double unit = 1;
  if (text.back() == 'K' || text.back() == 'k') unit = 1024;
  if (text.back() == 'M') unit = 1024 * 1024;
  if (unit > 1) text.remove_suffix(1);
  const auto number = parse_spelled_number(text);
  if (!number || (unit == 1 && *number != std::floor(*number))) return std::nullopt;
  if (*number < 0 || *number == kSlurmNoValue) return 0;
  if (*number * unit > kMostCpusOfAJob) return std::nullopt;
  return static_cast<std::uint32_t>(std::lround(*number * unit));
}

std::optional<Seconds> parse_logged_duration(std::string_view text, Seconds bare_unit) {
  const auto duration = parse_any_duration(text, bare_unit);
  if (duration && *duration > kLongestLogged) return std::nullopt;
  return duration;
}

JobState parse_state(std::string_view text) {
  // "CANCELLED by 1000", or "CANCELLED+" in a narrow column.
  const std::string_view word = text.substr(0, text.find_first_of(" +"));
  if (is_one_of(word, {"completed", "failed",    "timeout",    "node_fail",    "out_of_memory",
                       "out_of_me", "preempted", "requeued",   "resizing",     "boot_fail",
                       "deadline",  "revoked",   "completing", "special_exit", "cd",
                       "f",         "to",        "nf",         "oom",          "pr",
                       "rq"})) {
    return JobState::ended;
  }
  if (is_one_of(word, {"cancelled", "canceled", "ca"})) return JobState::cancelled;
  if (is_one_of(word, {"pending", "pd"})) return JobState::pending;
  if (is_one_of(word, {"running", "suspended", "configuring", "stopped", "r", "s"})) {
    return JobState::running;
  }
  return JobState::unknown;
}

}  // namespace shunt::sim
