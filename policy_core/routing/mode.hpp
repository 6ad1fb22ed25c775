#pragma once

#include <array>
#include <string_view>

#include "shunt/plugin_settings.hpp"

namespace shunt {

/// The words for `mode:`, in the order of Mode.
inline constexpr std::array<std::string_view, 3> kModeNames{"enforce", "shadow", "fallback"};

/// The reason of a job that is routed under `fallback`, or in a shadow period of a trial.
inline constexpr std::string_view kFallbackReason = "its home could not run it";

inline std::string_view mode_name(Mode mode) {
  return kModeNames.at(static_cast<std::size_t>(mode));
}

/// The mode in force at an instant. A trial's periods count from time 0. Of each pair of them, the
/// seed picks one to enforce, so that neither mode keeps falling on the same days of the week.
Mode mode_at(const PluginSettings& settings, std::uint64_t seed, Seconds time);

}  // namespace shunt
