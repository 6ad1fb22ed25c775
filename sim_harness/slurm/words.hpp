#pragma once

#include <string_view>

namespace shunt::site {

inline constexpr std::string_view kSpaces = " \t";

/// Removes and returns the text before the first of `stops`.
inline std::string_view take_until(std::string_view& text, std::string_view stops) {
  const std::string_view taken = text.substr(0, text.find_first_of(stops));
  text.remove_prefix(taken.size());
  return taken;
}

}  // namespace shunt::site
