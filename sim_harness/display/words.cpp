#include "sim_harness/display/words.hpp"

#include <fmt/core.h>

#include "policy_core/support/text.hpp"

namespace shunt::sim {

std::string duration_in_words(double seconds) {
  const auto [size, unit] = seconds < 60          ? std::pair(1, "second")
                            : seconds < 3600      ? std::pair(60, "minute")
                            : seconds < 48 * 3600 ? std::pair(3600, "hour")
                                                  : std::pair(86400, "day");
  const double amount = seconds / size;
  std::string number = fmt::format("{:.{}f}", amount, size > 1 && amount < 10 ? 1 : 0);
  if (number.ends_with(".0")) number.resize(number.size() - 2);
  return fmt::format("{} {}{}", number, unit, number == "1" ? "" : "s");
}

std::string list_in_words(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    text += (i == 0 ? "" : i + 1 == items.size() ? " and " : ", ") + items[i];
  }
  return text;
}

std::string wrapped(std::string_view text, std::string_view lead) {
  constexpr std::size_t kLineWidth = 100;
  const std::string safe = printable(text);
  std::string lines(lead);
  std::size_t column = 0;
  for (const std::string_view word : split(safe, ' ')) {
    if (column > 0 && lead.size() + column + word.size() >= kLineWidth) {
      lines += '\n' + std::string(lead.size(), ' ');
      column = 0;
    }
    lines.append(column > 0 ? " " : "").append(word);
    column += word.size() + (column > 0 ? 1 : 0);
  }
  return lines + '\n';
}

}  // namespace shunt::sim
