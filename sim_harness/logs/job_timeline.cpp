#include "sim_harness/logs/job_timeline.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace shunt::sim {
namespace {

/// Bit i of `late` picks the later meaning of instant i.
JobTimeline timeline_with(const LoggedInstants& instants, unsigned late) {
  const auto pick = [&](unsigned i) -> std::optional<double> {
    const std::optional<Instant>& instant = instants[i];
    if (!instant) return std::nullopt;
    return (late >> i & 1U) != 0 ? instant->latest : instant->earliest;
  };
  return {pick(0), pick(1), pick(2), pick(3)};
}

auto implausibility(const JobTimeline& times, double elapsed,
                    std::optional<double> earlier_submit) {
  int out_of_order = 0;
  std::optional<double> previous;
  for (const auto& time : {times.submit, times.eligible, times.start, times.end}) {
    if (!time) continue;
    out_of_order += previous > time ? 1 : 0;
    previous = time;
  }
  const bool timed = elapsed > 0 && times.start && times.end;
  return std::tuple(out_of_order, timed ? std::abs(*times.end - *times.start - elapsed) : 0,
                    times.submit < earlier_submit);
}

}  // namespace

JobTimeline place_instants(const LoggedInstants& instants, double elapsed,
                           std::optional<double> earlier_submit) {
  JobTimeline best = timeline_with(instants, 0);
  const auto repeats = [](const auto& time) { return time && time->earliest != time->latest; };
  if (std::ranges::none_of(instants, repeats)) return best;
  for (unsigned late = 1; late < 1U << instants.size(); ++late) {
    const JobTimeline times = timeline_with(instants, late);
    if (implausibility(times, elapsed, earlier_submit) <
        implausibility(best, elapsed, earlier_submit)) {
      best = times;
    }
  }
  return best;
}

}  // namespace shunt::sim
