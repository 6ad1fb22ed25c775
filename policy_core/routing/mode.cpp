#include "policy_core/routing/mode.hpp"

#include <cmath>

#include "policy_core/support/random.hpp"

namespace shunt {

Mode mode_at(const PluginSettings& settings, std::uint64_t seed, Seconds time) {
  if (!settings.trial || settings.mode != Mode::enforce) return settings.mode;
  // Audits of old logs rely on this order, so it must never change.
  const auto period = static_cast<std::uint64_t>(std::llround(std::floor(time / *settings.trial)));
  return (scramble(seed, period / 2) ^ period) % 2 == 0 ? Mode::enforce : Mode::shadow;
}

}  // namespace shunt
