#pragma once

#include <span>
#include <string>
#include <string_view>

namespace shunt::site {

/// In quotes wherever YAML might take it for anything but this text.
std::string yaml_text(std::string_view text);

/// A YAML mapping on one line.
class FlowMap {
 public:
  /// Each of these does nothing for an empty value.
  FlowMap& raw(std::string_view key, std::string_view yaml);
  FlowMap& text(std::string_view key, std::string_view value);
  FlowMap& map(std::string_view key, const FlowMap& value) { return raw(key, value.yaml()); }
  /// The items are YAML already.
  FlowMap& list(std::string_view key, std::span<const std::string> items);
  /// Does nothing if it is the usual value.
  FlowMap& number(std::string_view key, double value, double usual);

  /// Empty if it has no key.
  std::string yaml() const { return entries_.empty() ? "" : '{' + entries_ + '}'; }

 private:
  std::string entries_;
};

/// A key of the `scheduler` section with a list under it; empty if the list is.
std::string list_text(std::string_view key, std::span<const FlowMap> items);

}  // namespace shunt::site
