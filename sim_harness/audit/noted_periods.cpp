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

std::vector<Period> stretches_of(std::span<const Sighting> sightings) {
  const std::vector<bool> modes = likeliest_modes(sightings);
  std::vector<Period> stretches;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    if (i == 0) {
      stretches.push_back({.start = sightings[0].time, .with_shunt = modes[0]});
    } else if (modes[i] != modes[i - 1]) {
      stretches.back().end = std::midpoint(sightings[i - 1].time, sightings[i].time);
      stretches.push_back({.start = stretches.back().end, .with_shunt = modes[i]});
    }
    stretches.back().end = sightings[i].time;
  }
  return stretches;
}

double period_length_of(std::span<const Period> stretches) {
  std::vector<double> lengths(stretches.size() - 2);
  std::ranges::transform(stretches.subspan(1, lengths.size()), lengths.begin(), &Period::length);
  std::ranges::sort(lengths);
  // Two in three are of one period, and the others of two.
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

std::vector<Period> periods_in(std::span<const Period> stretches, double length) {
  // A longer stretch is a pause in the trial.
  constexpr int kMostPeriods = 4;
  std::vector<Period> periods;
  for (const Period& stretch : stretches) {
    const auto add = [&](double start, double end) {
      periods.push_back({.start = std::max(start, stretch.start),
                         .end = std::min(end, stretch.end),
                         .with_shunt = stretch.with_shunt});
    };
    const bool first = &stretch == &stretches.front();
    const bool last = &stretch == &stretches.back();
    const double count = std::max(1.0, std::round(stretch.length() / length));
    if (first || last || count > kMostPeriods) {
      if (!first) add(stretch.start, stretch.start + length);
      if (!last) add(stretch.end - length, stretch.end);
      continue;
    }
    for (int i = 0; i < count; ++i) {
      add(std::lerp(stretch.start, stretch.end, i / count),
          std::lerp(stretch.start, stretch.end, (i + 1) / count));
    }
  }
  return periods;
}

bool fits_the_notes(const Schedule& schedule, std::span<const Period> stretches) {
  constexpr int kProbes = 8;
  constexpr double kMostWrong = 0.2;
  Total wrong;
  for (std::size_t i = 1; i + 1 < stretches.size(); ++i) {
    for (int probe = 0; probe < kProbes; ++probe) {
      const double time = std::lerp(stretches[i].start, stretches[i].end, (probe + 0.5) / kProbes);
      wrong.sum += schedule.enforces_at(time) == stretches[i].with_shunt ? 0 : 1;
      wrong.count += 1;
    }
  }
  return wrong.sum <= kMostWrong * wrong.count;
}

}  // namespace shunt::audit
