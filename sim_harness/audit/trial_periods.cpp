#include "sim_harness/audit/trial_periods.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "policy_core/routing/mode.hpp"
#include "sim_harness/audit/change.hpp"

namespace shunt::audit {
namespace {

double length_of(const Period& period) { return period.end - period.start; }

/// The trial may have been called off since, with only `mode` changed.
bool enforces_at(const Config& config, double time) {
  return mode_at({.trial = config.plugin.trial}, config.seed, Seconds{time}) == Mode::enforce;
}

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

/// Positive if the notes of the period bear out its mode, and negative if they contradict it.
std::ptrdiff_t support_for(const Period& period, std::span<const Sighting> sightings) {
  const auto first = std::ranges::lower_bound(sightings, period.start, {}, &Sighting::time);
  const auto last = std::ranges::lower_bound(sightings, period.end, {}, &Sighting::time);
  const Mode mode = period.with_shunt ? Mode::enforce : Mode::shadow;
  return 2 * std::ranges::count(first, last, mode, &Sighting::mode) - (last - first);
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
  std::ranges::transform(stretches.subspan(1, lengths.size()), lengths.begin(), length_of);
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
    const double count = std::max(1.0, std::round(length_of(stretch) / length));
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

bool fits_the_notes(const Config& config, std::span<const Period> stretches) {
  constexpr int kProbes = 8;
  constexpr double kMostWrong = 0.2;
  Total wrong;
  for (std::size_t i = 1; i + 1 < stretches.size(); ++i) {
    for (int probe = 0; probe < kProbes; ++probe) {
      const double time = std::lerp(stretches[i].start, stretches[i].end, (probe + 0.5) / kProbes);
      wrong.sum += enforces_at(config, time) == stretches[i].with_shunt ? 0 : 1;
      wrong.count += 1;
    }
  }
  return wrong.sum <= kMostWrong * wrong.count;
}

std::vector<Period> configured_periods(const Config& config, const AuditLog& log) {
  const double length = config.plugin.trial.value_or(kUnlimited).count();
  const std::span<const Sighting> sightings = log.sightings;
  const double from = sightings.empty() ? log.jobs.front().arrival : sightings.front().time;
  const double until = log.jobs.back().arrival;
  std::vector<Period> periods;
  double pair_end = -HUGE_VAL;
  for (const AuditedJob& job : log.jobs) {
    if (job.arrival < std::max(from, pair_end)) continue;
    const double first = 2 * std::floor(job.arrival / length / 2);
    pair_end = (first + 2) * length;
    std::vector<Period> pair;
    for (const double number : {first, first + 1}) {
      const Period period{.start = std::max(from, number * length),
                          .end = std::min(until, (number + 1) * length),
                          .with_shunt = enforces_at(config, (number + 0.5) * length)};
      if (length_of(period) > 0) pair.push_back(period);
    }
    std::ptrdiff_t most = 0;
    std::ptrdiff_t least = 0;
    for (const Period& period : pair) {
      const std::ptrdiff_t support = support_for(period, sightings);
      most = std::max(most, support);
      least = std::min(least, support);
    }
    if (least < 0 || (most == 0 && !sightings.empty())) continue;
    periods.insert(periods.end(), pair.begin(), pair.end());
  }
  return periods;
}

}  // namespace shunt::audit
