#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

namespace shunt::sim {

/// Jobs by the CPU time that they used.
struct SizeClass {
  double most_cpu_hours;
  std::string_view label;
};

inline constexpr std::array<SizeClass, 6> kSizeClasses{{{0.1, "<0.1"},
                                                        {1, "0.1-1"},
                                                        {10, "1-10"},
                                                        {100, "10-100"},
                                                        {1000, "100-1k"},
                                                        {HUGE_VAL, ">1k"}}};

/// A position in kSizeClasses.
inline std::size_t size_class_of(double cpu_seconds) {
  return std::ranges::lower_bound(kSizeClasses, cpu_seconds / 3600, {},
                                  &SizeClass::most_cpu_hours) -
         kSizeClasses.begin();
}

}  // namespace shunt::sim
