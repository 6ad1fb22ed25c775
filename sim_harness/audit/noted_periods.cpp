#include "sim_harness/audit/noted_periods.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim_harness/audit/change.hpp"

namespace shunt::audit {
namespace {

/// For each sighting, whether Shunt was enforcing: the account with the fewest contradictions,
/// where each switch counts as a few (Viterbi's algorithm).
std::vector<bool> likeliest_modes(std::span<const Sighting> sightings) {
  const double switch_cost = std::max(0.75, std::log(static_cast<double>(sightings.size())) / 3);
  std::vector<Sides<bool>> switched(sightings.size());
  Sides<double> cost;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sides<double> before = cost;
    for (const bool enforcing : {false, true}) {
      switched[i][enforcing] = before[!enforcing] + switch_cost < before[enforcing];
      cost[enforcing] = std::min(before[enforcing], before[!enforcing] + switch_cost) +
                        (enforcing == (sightings[i].mode == Mode::enforce) ? 0 : 1);
    }
  }
  std::vector<bool> modes(sightings.size());
  bool enforcing = cost.with < cost.without;
  for (std::size_t i = sightings.size(); i-- > 0;) {
    modes[i] = enforcing;
    if (switched[i][enforcing]) enforcing = !enforcing;
  }
  return modes;
}

}  // namespace

std::vector<Period> mode_spans_of(std::span<const Sighting> sightings) {
  const std::vector<bool> modes = likeliest_modes(sightings);
  std::vector<Period> spans;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    if (i == 0) {
      spans.push_back({.start = sightings[0].time, .with_shunt = modes[0]});
    } else if (modes[i] != modes[i - 1]) {
      spans.back().end = std::midpoint(sightings[i - 1].time, sightings[i].time);
      spans.push_back({.start = spans.back().end, .with_shunt = modes[i]});
    }
    spans.back().end = sightings[i].time;
  }
  return spans;
}

double period_length_of(std::span<const Period> spans) {
  std::vector<double> lengths(spans.size() - 2);
  std::ranges::transform(spans.subspan(1, lengths.size()), lengths.begin(), &Period::length);
  std::ranges::sort(lengths);
  // In a trial, two spans in three are one period long, and the others are two periods long.
  const double rough = lengths[(lengths.size() - 1) / 3];
  if (rough <= 0) return 0;
  Total single;
  for (const double length : lengths) {
    const double periods = std::round(length / rough);
    if (periods < 1 || periods > 2) continue;
    single.sum += length;
    single.count += periods;
  }
  return single.sum / single.count;
}

std::vector<Period> periods_in(std::span<const Period> spans, double length) {
  // A longer span is a pause in the trial.
  constexpr int kMostPeriods = 4;
  std::vector<Period> periods;
  for (const Period& span : spans) {
    const auto add = [&](double start, double end) {
      periods.push_back({.start = std::max(start, span.start),
                         .end = std::min(end, span.end),
                         .with_shunt = span.with_shunt});
    };
    const bool first = &span == &spans.front();
    const bool last = &span == &spans.back();
    const double count = std::max(1.0, std::round(span.length() / length));
    if (first || last || count > kMostPeriods) {
      if (!first) add(span.start, span.start + length);
      if (!last) add(span.end - length, span.end);
      continue;
    }
    for (int i = 0; i < count; ++i) {
      add(std::lerp(span.start, span.end, i / count),
          std::lerp(span.start, span.end, (i + 1) / count));
    }
  }
  return periods;
}

bool fits_the_notes(const Schedule& schedule, std::span<const Period> spans) {
  constexpr int kProbes = 8;
  constexpr double kMostWrong = 0.2;
  Total wrong;
  for (std::size_t i = 1; i + 1 < spans.size(); ++i) {
    for (int probe = 0; probe < kProbes; ++probe) {
      const double time = std::lerp(spans[i].start, spans[i].end, (probe + 0.5) / kProbes);
      wrong.sum += schedule.enforces_at(time) == spans[i].with_shunt ? 0 : 1;
      wrong.count += 1;
    }
  }
  return wrong.sum <= kMostWrong * wrong.count;
}

}  // namespace shunt::audit
