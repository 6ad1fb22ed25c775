#include "sim_harness/slurm/flow_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "policy_core/support/text.hpp"

namespace shunt::site {

FlowMap& FlowMap::raw(std::string_view key, std::string_view yaml) {
  if (!yaml.empty()) entries_ += fmt::format("{}{}: {}", entries_.empty() ? "" : ", ", key, yaml);
  return *this;
}

FlowMap& FlowMap::text(std::string_view key, std::string_view value) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (std::ranges::all_of(value, is_plain) && lower_case(value) != "null") return raw(key, value);
  std::string quoted = "'";
  for (const char letter : printable(value)) quoted.append(letter == '\'' ? 2 : 1, letter);
  return raw(key, quoted + '\'');
}

FlowMap& FlowMap::number(std::string_view key, double value, double usual) {
  return value == usual ? *this : raw(key, fmt::format("{}", value));
}

std::string list_text(std::string_view key, std::span<const FlowMap> items) {
  if (items.empty()) return {};
  std::string text = fmt::format("  {}:\n", key);
  for (const FlowMap& item : items) text += fmt::format("    - {}\n", item.yaml());
  return text;
}

}  // namespace shunt::site
