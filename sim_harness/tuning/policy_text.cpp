#include "sim_harness/tuning/policy_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "policy_core/support/text.hpp"

namespace shunt::tuning {
namespace {

std::string scalar_text(const std::string& text, bool as_json) {
  const auto harmless = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '_' || c == '-';
  };
  const bool plain = as_json ? parse_number(text).has_value()
                             : !text.empty() && text != "-" && text != "null" &&
                                   std::ranges::all_of(text, harmless);
  if (plain) return text;
  std::string quoted = "\"";
  for (const char c : text) {
    const bool special = c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ';
    quoted += special ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

}  // namespace

std::string flow_text(const Setting& value, bool as_json) {
  if (value.kind == Setting::Kind::text) return scalar_text(value.text, as_json);
  const bool mapping = value.kind == Setting::Kind::mapping;
  std::string text;
  for (const Setting& child : value.children) {
    if (!text.empty()) text += ", ";
    if (mapping) text += scalar_text(child.key, as_json) + ": ";
    text += flow_text(child, as_json);
  }
  return mapping ? '{' + text + '}' : '[' + text + ']';
}

Setting as_setting(const PolicyChoice& policy) {
  if (policy.parameters.empty()) return {"policy", policy.name};
  Setting mapping{"policy", "", Setting::Kind::mapping, policy.parameters};
  mapping.children.insert(mapping.children.begin(), {"name", policy.name});
  return mapping;
}

std::string policy_text(PolicyChoice policy) {
  std::ranges::sort(policy.parameters, {}, &Setting::key);
  return flow_text(as_setting(policy));
}

}  // namespace shunt::tuning
