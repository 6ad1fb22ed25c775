#pragma once

#include <array>
#include <string_view>

#include "shunt/plugin_settings.hpp"

namespace shunt {

/// The words for `mode:`, in the order of Mode.
inline constexpr std::array<std::string_view, 4> kModeNames{"enforce", "shadow", "fallback",
                                                            "revert"};

/// The reason of a job that is routed under `fallback`, or in a shadow period of a trial.
inline constexpr std::string_view kFallbackReason = "its home could not run it";

inline std::string_view mode_name(Mode mode) {
  return kModeNames.at(static_cast<std::size_t>(mode));
}

/// The mode in force at an instant. A trial's periods count from time 0. Of each pair of them, the
/// seed picks one to enforce, so that neither mode keeps falling on the same days of the week.
Mode mode_at(const PluginSettings& settings, std::uint64_t seed, Seconds time);

/// Whether a trial is on. The key is ignored under any other mode than `enforce`.
inline bool runs_trial(const PluginSettings& settings) {
  return settings.trial && settings.mode == Mode::enforce;
}

/// When a trial's next period begins; kUnlimited without a trial.
Seconds next_period(const PluginSettings& settings, Seconds time);

/// What may be done to waiting jobs. Under all but the first, offers are withdrawn and none is
/// made.
enum class Stance : std::uint8_t {
  route,   ///< All that the policy wants.
  guard,   ///< Mode::fallback: jobs that cannot run are rescued.
  watch,   ///< Mode::shadow: only harm from an earlier decision is averted.
  pause,   ///< A trial's shadow period: jobs get back what they asked for, unless that costs their
           ///< age.
  revert,  ///< Mode::revert: they get it back in any case.
};

Stance stance_at(const PluginSettings& settings, std::uint64_t seed, Seconds time);

}  // namespace shunt
