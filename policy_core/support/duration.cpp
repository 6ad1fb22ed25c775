#include "policy_core/support/duration.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

struct Unit {
  std::string_view symbol;
  double seconds;
};

constexpr std::array<Unit, 4> kWrittenUnits{{{"d", 86400}, {"h", 3600}, {"m", 60}, {"s", 1}}};
constexpr std::array<Unit, 3> kOtherUnits{{{"w", 604800}, {"min", 60}, {"ms", 0.001}}};
constexpr std::string_view kDigits = "0123456789.";

std::optional<double> plain_number(std::string_view text) {
  if (text.find_first_not_of(kDigits) != std::string_view::npos) return std::nullopt;
  return parse_number(text);
}

std::optional<double> unit_seconds(std::string_view symbol) {
  for (const auto units : {std::span<const Unit>(kWrittenUnits), {kOtherUnits}}) {
    const auto unit = std::ranges::find(units, symbol, &Unit::symbol);
    if (unit != units.end()) return unit->seconds;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Seconds> parse_slurm_duration(std::string_view text) {
  if (text.empty()) return std::nullopt;
  if (text[0] > '9') {
    const std::string word = lower_case(text);
    if (word == "unlimited" || word == "infinite") return kUnlimited;
    return std::nullopt;
  }
  double total = 0;
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  if (has_days) {
    const auto days = plain_number(text.substr(0, dash));
    if (!days) return std::nullopt;
    total = *days * 86400;
    text.remove_prefix(dash + 1);
  }
  const auto colons = std::ranges::count(text, ':');
  if (colons > 2) return std::nullopt;
  double unit = has_days || colons == 2 ? 3600 : 60;
  for (int field = 0; field <= colons; ++field, unit /= 60) {
    const std::string_view digits = text.substr(0, text.find(':'));
    const auto count = plain_number(digits);
    if (!count) return std::nullopt;
    total += *count * unit;
    text.remove_prefix(std::min(text.size(), digits.size() + 1));
  }
  return Seconds{total};
}

std::optional<Seconds> parse_duration(std::string_view text) {
  if (const auto slurm_form = parse_slurm_duration(text)) return slurm_form;
  if (text.empty()) return std::nullopt;
  double total = 0;
  while (!text.empty()) {
    const std::string_view digits = text.substr(0, text.find_first_not_of(kDigits));
    text.remove_prefix(digits.size());
    const std::string_view symbol = text.substr(0, text.find_first_of(kDigits));
    text.remove_prefix(symbol.size());
    const auto count = plain_number(digits);
    const auto unit = unit_seconds(lower_case(trim(symbol)));
    if (!count || !unit) return std::nullopt;
    total += *count * *unit;
  }
  return Seconds{total};
}

std::string format_duration(Seconds duration) {
  if (duration == kUnlimited) return "unlimited";
  for (const Unit& unit : kWrittenUnits) {
    if (duration.count() >= unit.seconds && std::fmod(duration.count(), unit.seconds) == 0) {
      return fmt::format("{:.0f}{}", duration.count() / unit.seconds, unit.symbol);
    }
  }
  std::string digits = fmt::format("{}", duration.count());
  if (digits.find('e') != std::string::npos) digits = fmt::format("{:.24f}", duration.count());
  return digits + "s";
}

std::string format_rough_duration(Seconds duration) {
  if (duration == kUnlimited) return "unlimited";
  const auto unit = std::find_if(kWrittenUnits.begin(), kWrittenUnits.end() - 1,
                                 [&](Unit u) { return std::abs(duration.count()) >= u.seconds; });
  const double count = duration.count() / unit->seconds;
  const bool whole = std::abs(count) >= 100 || std::abs(count - std::round(count)) < 0.05;
  if (!(count >= 0 && count < 1e9))
    return fmt::format("{:.{}f}{}", count, whole ? 0 : 1, unit->symbol);
  // Formatting a double would be a fifth of the plugin's callback.
  const auto digits = static_cast<std::uint32_t>(std::nearbyint(whole ? count : 10 * count));
  std::string text = std::to_string(whole ? digits : digits / 10);
  if (!whole) text += {'.', static_cast<char>('0' + digits % 10)};
  return text += unit->symbol;
}

}  // namespace shunt
