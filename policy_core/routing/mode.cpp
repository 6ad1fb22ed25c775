#include "policy_core/routing/mode.hpp"

#include <cmath>

#include "policy_core/support/random.hpp"

namespace shunt {

Mode mode_at(const PluginSettings& settings, std::uint64_t seed, Seconds time) {
  if (!runs_trial(settings)) return settings.mode;
  // Audits of old logs rely on this order, so it must never change.
  const auto period = static_cast<std::uint64_t>(std::llround(std::floor(time / *settings.trial)));
  return (scramble(seed, period / 2) ^ period) % 2 == 0 ? Mode::enforce : Mode::shadow;
}

Seconds next_period(const PluginSettings& settings, Seconds time) {
  if (!runs_trial(settings)) return kUnlimited;
  return (std::floor(time / *settings.trial) + 1) * *settings.trial;
}

Stance stance_at(const PluginSettings& settings, std::uint64_t seed, Seconds time) {
  switch (mode_at(settings, seed, time)) {
    case Mode::shadow:
      return runs_trial(settings) ? Stance::pause : Stance::watch;
    case Mode::fallback:
      return Stance::guard;
    case Mode::revert:
      return Stance::revert;
    default:
      return Stance::route;
  }
}

}  // namespace shunt
