#include "sim_harness/logs/written_time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::array<std::string_view, 12> kMonths{"jan", "feb", "mar", "apr", "may", "jun",
                                                   "jul", "aug", "sep", "oct", "nov", "dec"};
constexpr std::array<std::string_view, 7> kWeekdays{"mon", "tue", "wed", "thu",
                                                    "fri", "sat", "sun"};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_letter(char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; }

class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  std::optional<WrittenTime> scan() {
    while (!rest_.empty()) {
      const char next = rest_.front();
      if (is_digit(next)) {
        if (!read_number()) return std::nullopt;
      } else if (is_letter(next)) {
        if (!read_word()) return std::nullopt;
      } else if (has_clock_ && (next == '+' || next == '-')) {
        if (!read_offset()) return std::nullopt;
      } else if (std::string_view(" ,-/.").find(next) != std::string_view::npos) {
        dotted_ = dotted_ || next == '.';
        rest_.remove_prefix(1);
      } else {
        return std::nullopt;
      }
    }
    if (!assign_date()) return std::nullopt;
    return time_;
  }

 private:
  struct Number {
    int value = 0;
    std::size_t digits = 0;
  };

  Number take_digits(std::size_t most) {
    Number number;
    for (; number.digits < most && !rest_.empty() && is_digit(rest_.front()); ++number.digits) {
      number.value = number.value * 10 + (rest_.front() - '0');
      rest_.remove_prefix(1);
    }
    return number;
  }

  bool take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool read_number() {
    const Number number = take_digits(5);
    if (take(':')) return read_clock(number.value);
    if (number.digits > 4 || count_ == numbers_.size()) return false;
    numbers_[count_++] = number;
    return true;
  }

  bool read_clock(int hour) {
    const Number minute = take_digits(2);
    const Number second = take(':') ? take_digits(2) : Number{0, 2};
    if (has_clock_ || minute.digits + second.digits != 4) return false;
    has_clock_ = true;
    time_.seconds = hour * 3600.0 + minute.value * 60.0 + second.value;
    if (take('.') || take(',')) {
      for (double unit = 0.1; !rest_.empty() && is_digit(rest_.front()); unit /= 10) {
        time_.seconds += unit * take_digits(1).value;
      }
    }
    return hour < 24 && minute.value < 60 && second.value <= 60;
  }

  bool read_offset() {
    const double sign = rest_.front() == '-' ? -1 : 1;
    rest_.remove_prefix(1);
    const Number hours = take_digits(2);
    take(':');
    time_.utc_offset = sign * (hours.value * 3600.0 + take_digits(2).value * 60.0);
    return hours.digits > 0;
  }

  bool read_word() {
    const std::string_view word(rest_.begin(), std::ranges::find_if_not(rest_, is_letter));
    rest_.remove_prefix(word.size());
    if (is_word(word, "t")) return true;
    if (is_word(word, "z") || is_word(word, "utc") || is_word(word, "gmt")) {
      time_.utc_offset = time_.utc_offset.value_or(0);
      return true;
    }
    if (is_word(word, "am") || is_word(word, "pm")) {
      constexpr double kNoon = 12 * 3600;
      if (time_.seconds >= kNoon) time_.seconds -= kNoon;
      if (is_word(word, "pm")) time_.seconds += kNoon;
      return has_clock_;
    }
    const std::string start = lower_case(word.substr(0, 3));
    if (const auto month = std::ranges::find(kMonths, start); month != kMonths.end()) {
      time_.month = static_cast<int>(month - kMonths.begin()) + 1;
      return true;
    }
    return std::ranges::count(kWeekdays, start) > 0;
  }

  bool assign_date() {
    const bool named_month = time_.month != 0;
    if (count_ != (named_month ? 2U : 3U)) return false;
    const Number last = numbers_[count_ - 1];
    if (numbers_[0].digits == 4) {
      time_.year = numbers_[0].value;
      time_.day = last.value;
      if (!named_month) time_.month = numbers_[1].value;
      return true;
    }
    time_.year = last.value + (last.digits == 4 ? 0 : (last.value < 70 ? 2000 : 1900));
    if (named_month) {
      time_.day = numbers_[0].value;
    } else {
      time_.month = numbers_[dotted_ ? 1 : 0].value;
      time_.day = numbers_[dotted_ ? 0 : 1].value;
      time_.may_swap = !dotted_;
    }
    return last.digits == 2 || last.digits == 4;
  }

  std::string_view rest_;
  WrittenTime time_;
  std::array<Number, 3> numbers_;
  std::size_t count_ = 0;
  bool has_clock_ = false;
  bool dotted_ = false;
};

std::size_t leading_digits(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
}

/// Puts the marks back into 20240131085555 or 20240131T0855.
std::string with_marks(std::string_view text) {
  std::string marked =
      fmt::format("{}-{}-{} ", text.substr(0, 4), text.substr(4, 2), text.substr(6, 2));
  text.remove_prefix(8);
  if (text.find_first_of("T_- ") == 0) text.remove_prefix(1);
  if (const std::size_t digits = leading_digits(text); digits == 4 || digits == 6) {
    for (std::size_t at = 0; at < digits; at += 2)
      marked.append(at > 0 ? ":" : "").append(text, at, 2);
    text.remove_prefix(digits);
  }
  return marked.append(text);
}

}  // namespace

std::optional<WrittenTime> parse_written_time(std::string_view text) {
  const bool compact =
      leading_digits(text) >= 8 && (text.starts_with("19") || text.starts_with("20"));
  return compact ? TimeScanner(with_marks(text)).scan() : TimeScanner(text).scan();
}

bool lacks_year(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || leading_digits(text.substr(colon + 1)) != 2) return false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (leading_digits(text.substr(at)) > 2) return false;
  }
  return !parse_written_time(text);
}

}  // namespace shunt::sim
