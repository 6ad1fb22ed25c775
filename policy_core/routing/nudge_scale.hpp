#pragma once

#include <cstdint>
#include <string_view>

#include "shunt/config.hpp"

namespace shunt {

/// How many points of priority a job's size and wait are worth on one cluster.
class NudgeScale {
 public:
  NudgeScale(const NudgeSettings& settings, const PluginSettings& plugin,
             const std::optional<PriorityWeights>& priority);

  /// Zero if the nudge is off or stands down.
  std::int32_t max() const { return max_; }
  /// Why it stands down, if it does. A string literal.
  std::string_view objection() const { return objection_; }

  /// What a job of this many CPU-seconds starts with, from 0 to max().
  std::int32_t for_work(Seconds work) const;
  /// How long a job waits until it has max(), where others wait `usual_wait` on average.
  Seconds time_to_max(Seconds usual_wait) const;
  /// What `start` has become after this part of that time.
  std::int32_t grown(std::int32_t start, double part) const;
  /// The least nudge that is worth an update to a job that has `present`.
  std::int32_t next_step(std::int32_t present) const;
  /// The part of the time at which grown() reaches `nudge`.
  double part_to_reach(std::int32_t start, std::int32_t nudge) const;

  bool operator==(const NudgeScale&) const = default;

 private:
  std::int32_t max_ = 0;
  std::string_view objection_;
  Seconds max_age_{};
};

}  // namespace shunt
