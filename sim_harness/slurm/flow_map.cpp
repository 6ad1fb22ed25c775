#include "sim_harness/slurm/flow_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "policy_core/support/text.hpp"

namespace shunt::site {

std::string yaml_text(std::string_view text) {
  const auto is_letter = [](char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; };
  const auto is_plain = [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '-' || c == '.';
  };
  const std::string word = ' ' + lower_case(text) + ' ';
  const bool keyword =
      std::string_view(" null true false yes no on off y n ").find(word) != std::string_view::npos;
  if (!text.empty() && is_letter(text[0]) && std::ranges::all_of(text, is_plain) && !keyword) {
    return std::string(text);
  }
  std::string quoted = "\"";
  for (const char letter : printable(text)) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

FlowMap& FlowMap::raw(std::string_view key, std::string_view yaml) {
  if (!yaml.empty()) entries_ += fmt::format("{}{}: {}", entries_.empty() ? "" : ", ", key, yaml);
  return *this;
}

FlowMap& FlowMap::text(std::string_view key, std::string_view value) {
  return value.empty() ? *this : raw(key, yaml_text(value));
}

FlowMap& FlowMap::list(std::string_view key, std::span<const std::string> items) {
  if (items.empty()) return *this;
  return raw(key,
             '[' + join(std::vector<std::string_view>(items.begin(), items.end()), ", ") + ']');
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
