#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace shunt {

/// A configuration value before it is given a type: text, a list or a mapping.
struct Setting {
  enum class Kind : std::uint8_t { text, list, mapping };

  std::string key;  ///< Set on the children of a mapping.
  std::string text;
  Kind kind = Kind::text;
  std::vector<Setting> children;
  std::size_t line = 0;  ///< For error messages; 0 if it came from no file.
};

}  // namespace shunt
