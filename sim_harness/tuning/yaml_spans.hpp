#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "shunt/setting.hpp"

namespace shunt::tuning {

/// Where a YAML value stands in its text.
struct YamlSpan {
  Setting::Kind kind = Setting::Kind::text;
  std::size_t begin = 0;  ///< In bytes, at its anchor if it has one.
  std::size_t end = 0;    ///< Before any comment that follows it.
  bool block = false;     ///< A list or mapping without brackets.
  bool is_alias = false;
  std::string text;
  std::string anchor;  ///< The one that it defines or, as an alias, refers to.
  /// In a mapping, keys and values take turns.
  std::vector<YamlSpan> children;
};

/// `yaml` has no byte-order mark, and has been loaded, so that its depth is bounded. In the texts
/// of the result, each byte that is not ASCII has become a letter. Throws InputError.
YamlSpan locate_values(std::string_view yaml, const std::string& file);

}  // namespace shunt::tuning
