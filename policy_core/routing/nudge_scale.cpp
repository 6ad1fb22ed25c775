#include "policy_core/routing/nudge_scale.hpp"

#include <algorithm>
#include <cmath>

namespace shunt {
namespace {

/// The scale spans the jobs that clusters run: from a CPU-minute to a million of them.
constexpr Seconds kSmallestWork = std::chrono::minutes{1};
constexpr double kDecadesOfWork = 6;
/// The most updates that growth can cost one job.
constexpr std::int32_t kGrowthSteps = 8;
/// Where all jobs wait for days, all would soon have the maximum and none would gain. So the time
/// to reach it is at least this many usual waits, within the two bounds.
constexpr double kUsualWaitsToMax = 20;
constexpr Seconds kNormalTimeToMax = std::chrono::weeks{1};
constexpr Seconds kLongestTimeToMax = std::chrono::weeks{4};

std::string_view objection_to_nudge(const PluginSettings& plugin,
                                    const std::optional<PriorityWeights>& priority) {
  if (plugin.mode == Mode::fallback) return "mode fallback only keeps jobs from being refused";
  if (plugin.mode == Mode::revert) return "mode revert takes every nudge back";
  if (!priority) return "the priority weights are not known; see the key 'priority'";
  if (!priority->multifactor) return "priority/basic ignores a job's site factor";
  if (priority->site_factor_plugin) return "a site-factor plugin would overwrite it";
  if (priority->decides_preemption) {
    return "with PreemptMode=WITHIN or PRIORITY, a nudged job could preempt a running one";
  }
  if (priority->age == 0 || !(priority->max_age > Seconds{0})) {
    return "age has no weight in a job's priority, so a large job could starve";
  }
  if (!plugin.observe || plugin.max_moves_per_minute == 0) {
    return "it could not grow without 'observe' and 'max_moves_per_minute'";
  }
  return {};
}

}  // namespace

NudgeScale::NudgeScale(const NudgeSettings& settings, const PluginSettings& plugin,
                       const std::optional<PriorityWeights>& priority) {
  if (!settings.enabled) return;
  objection_ = objection_to_nudge(plugin, priority);
  if (!priority || !objection_.empty()) return;
  // Slurm's priorities end at 2^32, and its site factors at 2^31.
  constexpr std::int64_t kMostPoints = 1'000'000'000;
  const std::int64_t half = (std::int64_t{priority->fairshare} + priority->age) / 2;
  max_ = static_cast<std::int32_t>(
      std::clamp<std::int64_t>(settings.max ? *settings.max : half, 0, kMostPoints));
  max_age_ = priority->max_age;
}

std::int32_t NudgeScale::for_work(Seconds work) const {
  const double decades = std::log10(work / kSmallestWork + 1);
  const double part = decades < kDecadesOfWork ? 1 - std::max(0.0, decades) / kDecadesOfWork : 0;
  return static_cast<std::int32_t>(std::lround(max_ * part));
}

Seconds NudgeScale::time_to_max(Seconds usual_wait) const {
  return std::clamp(kUsualWaitsToMax * usual_wait, std::min(max_age_, kNormalTimeToMax),
                    kLongestTimeToMax);
}

std::int32_t NudgeScale::grown(std::int32_t start, double part) const {
  // The cube leaves the order by size alone during an ordinary wait.
  const double growth = std::pow(std::clamp(part, 0.0, 1.0), 3);
  // Rounded down, so that no step is reached before part_to_reach() says.
  return start + static_cast<std::int32_t>((max_ - start) * growth);
}

std::int32_t NudgeScale::next_step(std::int32_t present) const {
  return std::min(max_, present + (max_ + kGrowthSteps - 1) / kGrowthSteps);
}

double NudgeScale::part_to_reach(std::int32_t start, std::int32_t nudge) const {
  return nudge > start ? std::cbrt(static_cast<double>(nudge - start) / (max_ - start)) : 0;
}

}  // namespace shunt
