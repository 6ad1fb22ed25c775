#include "policy_core/eligibility/host_list.hpp"

#include <algorithm>
#include <cstdint>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::size_t kLongestHostName = 255;
constexpr std::size_t kMostHostDigits = 18;
constexpr std::string_view kHostSeparators = ", \t\n";

std::string zero_padded(std::uint64_t number, std::size_t width) {
  std::string digits = std::to_string(number);
  return digits.insert(0, width - std::min(width, digits.size()), '0');
}

/// The numbers that "01-04,7" stands for.
std::optional<std::vector<std::string>> expand_ranges(std::string_view ranges, std::size_t most) {
  std::vector<std::string> numbers;
  for (const std::string_view range : split(ranges, ',')) {
    const std::size_t dash = range.find('-');
    const std::string_view first = range.substr(0, dash);
    const auto low = parse_whole_number(first);
    const auto high =
        dash == std::string_view::npos ? low : parse_whole_number(range.substr(dash + 1));
    if (!low || !high || *high < *low || first.size() > kMostHostDigits ||
        *high - *low >= most - numbers.size()) {
      return std::nullopt;
    }
    for (std::uint64_t step = 0; step <= *high - *low; ++step) {
      numbers.push_back(zero_padded(*low + step, first.size()));
    }
  }
  if (numbers.empty()) return std::nullopt;
  return numbers;
}

/// Expands the pattern at the front of `list` and removes it.
std::optional<std::vector<std::string>> take_pattern(std::string_view& list, std::size_t most) {
  std::vector<std::string> names(1);
  while (!list.empty() && kHostSeparators.find(list.front()) == std::string_view::npos) {
    if (list.front() != '[') {
      const std::string_view text = list.substr(0, list.find_first_of("[], \t\n"));
      if (text.empty() || names.back().size() + text.size() > kLongestHostName) return std::nullopt;
      for (std::string& name : names) name += text;
      list.remove_prefix(text.size());
      continue;
    }
    const std::size_t close = list.find(']');
    if (close == std::string_view::npos || names.back().size() > kLongestHostName) {
      return std::nullopt;
    }
    const auto numbers = expand_ranges(list.substr(1, close - 1), most / names.size());
    if (!numbers) return std::nullopt;
    std::vector<std::string> longer;
    longer.reserve(names.size() * numbers->size());
    for (const std::string& name : names) {
      for (const std::string& number : *numbers) longer.push_back(name + number);
    }
    names = std::move(longer);
    list.remove_prefix(close + 1);
  }
  return names;
}

struct NumberedHost {
  explicit NumberedHost(std::string_view name)
      : prefix(name.substr(0, name.find_last_not_of("0123456789") + 1)),
        digits(name.substr(prefix.size())),
        number(digits.size() > kMostHostDigits ? std::nullopt : parse_whole_number(digits)) {}

  std::string_view prefix;
  std::string_view digits;
  std::optional<std::uint64_t> number;
};

/// Writes the numbers of the leading hosts that share a prefix as "01-04,7", and removes them.
std::string take_ranges(std::span<const std::string>& hosts, std::string_view prefix) {
  std::string ranges;
  while (!hosts.empty()) {
    const NumberedHost first(hosts.front());
    if (!first.number || first.prefix != prefix) break;
    const auto digits_at = [&](std::size_t step) {
      return zero_padded(*first.number + step, first.digits.size());
    };
    std::size_t length = 1;
    while (length < hosts.size() && hosts[length] == std::string(prefix) + digits_at(length)) {
      ++length;
    }
    ranges.append(ranges.empty() ? "" : ",").append(first.digits);
    if (length > 1) ranges += '-' + digits_at(length - 1);
    hosts = hosts.subspan(length);
  }
  return ranges;
}

}  // namespace

std::optional<std::vector<std::string>> expand_host_list(std::string_view list, std::size_t most) {
  std::vector<std::string> hosts;
  while (true) {
    list.remove_prefix(std::min(list.size(), list.find_first_not_of(kHostSeparators)));
    if (list.empty()) return hosts;
    if (hosts.size() >= most) return std::nullopt;
    auto names = take_pattern(list, most - hosts.size());
    if (!names) return std::nullopt;
    std::ranges::move(*names, std::back_inserter(hosts));
  }
}

std::string compress_host_list(std::span<const std::string> hosts) {
  std::string list;
  while (!hosts.empty()) {
    if (!list.empty()) list += ',';
    const std::span<const std::string> before = hosts;
    const std::string_view prefix = NumberedHost(hosts.front()).prefix;
    const std::string ranges = take_ranges(hosts, prefix);
    if (before.size() - hosts.size() > 1) {
      list.append(prefix).append("[").append(ranges).append("]");
    } else {
      list += before.front();
      hosts = before.subspan(1);
    }
  }
  return list;
}

}  // namespace shunt
