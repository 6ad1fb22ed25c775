#include "sim_harness/audit/design.hpp"

#include <algorithm>
#include <cmath>

#include "sim_harness/audit/change.hpp"
#include "sim_harness/audit/trial_periods.hpp"
#include "sim_harness/replay/metrics/summary.hpp"

namespace shunt::audit {
namespace {

constexpr double kDay = 86'400;

/// The time in which three in four of the waiting jobs start: the median over instants with a
/// queue. It is one figure for both modes, so that leaving jobs out by it favours neither.
double backlog_life_of(std::span<const AuditedJob> jobs) {
  constexpr int kInstants = 63;
  std::vector<double> lives;
  std::vector<double> remaining;
  for (int i = 1; i <= kInstants; ++i) {
    const double now = std::lerp(jobs.front().arrival, jobs.back().arrival, i / (kInstants + 1.0));
    remaining.clear();
    for (const AuditedJob& job : jobs) {
      if (job.arrival > now) break;
      if (job.arrival + job.wait > now) remaining.push_back(job.arrival + job.wait - now);
    }
    if (!remaining.empty()) lives.push_back(sim::percentile(remaining, 0.75));
  }
  return lives.empty() ? 0 : sim::percentile(lives, 0.5);
}

/// A block is the fewest periods in a row that hold both modes. Those left over join the last.
std::size_t form_blocks(std::vector<Period>& periods) {
  std::size_t blocks = 0;
  Sides<bool> seen;
  for (Period& period : periods) {
    period.block = blocks;
    seen[period.with_shunt] = true;
    if (!seen.with || !seen.without) continue;
    ++blocks;
    seen = {};
  }
  for (Period& period : periods) period.block -= blocks > 0 && period.block == blocks ? 1 : 0;
  return blocks;
}

void lay_out_trial(Design& design, std::vector<Period> periods, double length) {
  design.method = Method::trial;
  design.period_length = length;
  // Running jobs outlast the queue, so a little is always left out.
  design.washout = std::clamp(design.backlog_life, length / 10, length / 3);
  for (Period& period : periods) period.counted_from = period.start + design.washout;
  std::erase_if(periods, [](const Period& period) { return period.end <= period.counted_from; });
  const std::size_t blocks = form_blocks(periods);
  design.missing_time =
      2 * length * static_cast<double>(kFewestBlocks - std::min(kFewestBlocks, blocks));
  design.periods = std::move(periods);
}

/// Returns how much longer the span would have to be for an interval.
double add_slices(Design& design, double start, double end, bool with_shunt) {
  // Congestion comes in spells, so a few long slices say more than many short ones.
  constexpr double kMostSlices = 6;
  const double shortest = std::max(kDay, 2 * design.backlog_life);
  const double count = std::clamp(std::floor((end - start) / shortest), 1.0, kMostSlices);
  for (int i = 0; i < count && start < end; ++i) {
    const double from = std::lerp(start, end, i / count);
    design.periods.push_back(
        {from, from, std::lerp(start, end, (i + 1) / count), with_shunt, design.periods.size()});
  }
  return std::max(0.0, kFewestBlocks * shortest - (end - start));
}

void lay_out_before_after(Design& design, const AuditLog& log, double since) {
  design.method = Method::before_after;
  design.since = since;
  // However long the waits, most of each side is kept.
  const double first = log.jobs.front().arrival;
  const double last = log.jobs.back().arrival;
  const double spare = std::max(0.0, last - since) / 4;
  design.washout = std::min(design.backlog_life, spare);
  const double from = log.whole_from < since ? log.whole_from : first;
  design.missing_history = add_slices(design, from, std::min(since, last), false);
  design.missing_time = add_slices(design, std::max(first, since + design.washout),
                                   std::max(log.whole_until, last - spare), true);
}

}  // namespace

Design choose_design(const AuditLog& log, const Config* config, std::optional<double> since) {
  Design design{.backlog_life = backlog_life_of(log.jobs)};
  if (since) {
    lay_out_before_after(design, log, *since);
    return design;
  }
  const std::vector<Period> stretches = stretches_of(log.sightings);
  if (const auto trial = config != nullptr ? config->plugin.trial : std::nullopt) {
    design.from_config = fits_the_notes(*config, stretches);
    design.config_contradicted = !design.from_config;
    if (design.from_config) {
      lay_out_trial(design, configured_periods(*config, log), trial->count());
      return design;
    }
  }
  if (const double length = stretches.size() > 2 ? period_length_of(stretches) : 0; length > 0) {
    lay_out_trial(design, periods_in(stretches, length), length);
  } else if (!stretches.empty() && stretches.back().with_shunt &&
             (stretches.size() > 1 || stretches.back().start > log.whole_from + kDay)) {
    lay_out_before_after(design, log, stretches.back().start);
  }
  return design;
}

}  // namespace shunt::audit
