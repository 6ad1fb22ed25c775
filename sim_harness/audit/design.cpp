#include "sim_harness/audit/design.hpp"

#include <algorithm>
#include <cmath>

#include "sim_harness/audit/change.hpp"
#include "sim_harness/audit/noted_periods.hpp"
#include "sim_harness/statistics/ranks.hpp"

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
      if (job.started() && job.waited_until() > now) remaining.push_back(job.waited_until() - now);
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

void lay_out_trial(Design& design, Source source, std::vector<Period> periods, double length) {
  design.method = Method::trial;
  design.source = source;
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

void lay_out_before_after(Design& design, Source source, const AuditLog& log, double since) {
  design.method = Method::before_after;
  design.source = source;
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

std::optional<double> last_change_of_settings(const History& spans, double from, double until) {
  std::optional<double> changed;
  for (std::size_t i = 1; i < spans.size(); ++i) {
    const double time = spans[i].from.count();
    if (spans[i].settings.digest != spans[i - 1].settings.digest && from < time && time < until) {
      changed = time;
    }
  }
  return changed;
}

bool lay_out_recorded_trial(Design& design, const AuditLog& log, const History& history,
                            double from) {
  const History trial = last_trial_in(history, log.end);
  if (trial.empty() || trial.back().until.count() <= std::max(from, log.whole_from)) return false;
  std::vector<Period> periods = recorded_periods(trial, log, from);
  design.history_contradicted = notes_contradict(periods, log.sightings);
  if (design.history_contradicted) return false;
  const RecordedSettings& settings = trial.back().settings;
  const Schedule schedule{settings.trial.value_or(kUnlimited).count(), settings.seed};
  // The trial may be older than the history, as after an upgrade from a release that kept none.
  if (trial.front() == history.front() && !log.sightings.empty()) {
    const std::vector<Period> earlier =
        periods_by_schedule(schedule, log, std::max(from, log.sightings.front().time),
                            trial.front().from.count(), true);
    if (!notes_contradict(earlier, log.sightings) &&
        fits_the_notes(schedule, mode_spans_of(log.sightings))) {
      periods.insert(periods.begin(), earlier.begin(), earlier.end());
    }
  }
  if (!periods.empty()) {
    design.settings_changed =
        last_change_of_settings(trial, periods.front().start, periods.back().end);
  }
  lay_out_trial(design, Source::history, std::move(periods), schedule.length);
  return true;
}

/// With no notes, or only a few that have escaped being replaced, the schedule has to be trusted.
void lay_out_unconfirmed_trial(Design& design, const AuditLog& log, const Schedule& schedule,
                               std::optional<double> start) {
  const auto from = [&](double time) {
    return periods_by_schedule(schedule, log, time, HUGE_VAL, false);
  };
  const auto enforced = std::ranges::find(log.sightings, Mode::enforce, &Sighting::mode);
  if (!start && enforced != log.sightings.end()) {
    const double proven = std::floor(enforced->time / schedule.length) * schedule.length;
    if (from(proven).size() >= 2 * kFewestBlocks) start = proven;
  }
  design.dates_unknown = !start;
  lay_out_trial(design, Source::configuration, from(start.value_or(-HUGE_VAL)), schedule.length);
}

bool lay_out_configured_trial(Design& design, const AuditLog& log, const Evidence& evidence,
                              std::span<const Period> spans) {
  // The trial may have been called off since, with only `mode` changed.
  const auto length = evidence.config != nullptr ? evidence.config->plugin.trial : std::nullopt;
  if (!length) return false;
  const Schedule schedule{length->count(), evidence.config->seed};
  if (log.sightings.empty() || log.actions.notes_replaced()) {
    lay_out_unconfirmed_trial(design, log, schedule, evidence.trial_start);
    return true;
  }
  design.config_contradicted = !fits_the_notes(schedule, spans);
  if (design.config_contradicted) return false;
  const double from = std::max(log.sightings.front().time, evidence.trial_start.value_or(0));
  lay_out_trial(design, Source::configuration,
                periods_by_schedule(schedule, log, from, HUGE_VAL, true), schedule.length);
  return true;
}

bool lay_out_noted_trial(Design& design, const AuditLog& log, std::span<const Period> spans,
                         double from) {
  // The few notes that no other program has replaced do not show where the periods begin.
  constexpr std::size_t kFewestNotesPerSpan = 20;
  if (spans.size() <= 2 ||
      (log.actions.notes_replaced() && log.sightings.size() < kFewestNotesPerSpan * spans.size())) {
    return false;
  }
  const double length = period_length_of(spans);
  if (length <= 0) return false;
  std::vector<Period> periods = periods_in(spans, length);
  std::erase_if(periods, [&](const Period& period) { return period.start < from; });
  lay_out_trial(design, Source::notes, std::move(periods), length);
  return true;
}

}  // namespace

Design choose_design(const AuditLog& log, const Evidence& evidence) {
  Design design{.backlog_life = backlog_life_of(log.jobs)};
  if (evidence.since) {
    lay_out_before_after(design, Source::date, log, *evidence.since);
    return design;
  }
  const double from = evidence.trial_start.value_or(-HUGE_VAL);
  if (lay_out_recorded_trial(design, log, evidence.history, from)) return design;
  const std::vector<Period> spans = mode_spans_of(log.sightings);
  // A history that spans the log and has no trial in it outweighs a `trial` that was only planned.
  const History none;
  const History& history = design.history_contradicted ? none : evidence.history;
  const bool recorded = !history.empty() && history.front().from.count() <= log.whole_from &&
                        history.back().until.count() >= log.whole_until;
  if (!recorded && (lay_out_configured_trial(design, log, evidence, spans) ||
                    lay_out_noted_trial(design, log, spans, from))) {
    return design;
  }
  const auto began = enforcing_since(history, log.jobs.back().arrival);
  // The history's first span may begin with an upgrade, long after Shunt began to act.
  const bool noted_earlier =
      began && !spans.empty() && spans.back().with_shunt && spans.back().start < *began - kDay;
  if (began && !noted_earlier && *began > log.whole_from) {
    lay_out_before_after(design, Source::history, log, *began);
    design.settings_changed = last_change_of_settings(history, *began, log.end);
  } else if (!log.actions.notes_replaced() && !spans.empty() && spans.back().with_shunt &&
             (spans.size() > 1 || spans.back().start > log.whole_from + kDay)) {
    lay_out_before_after(design, Source::notes, log, spans.back().start);
  }
  return design;
}

double first_instant_needed(const Evidence& evidence, double now) {
  const double usual = now - 90 * kDay;
  // The time before is about as long as the time after, and long enough for an interval.
  const auto before = [&](double since) {
    return since - std::clamp(now - since, 28 * kDay, 90 * kDay);
  };
  if (evidence.since) return before(*evidence.since);
  // The first job that ends marks where a dump becomes whole, so it has to end before the trial.
  if (evidence.trial_start) return *evidence.trial_start - kDay;
  const History& history = evidence.history;
  if (const History trial = last_trial_in(history, now); !trial.empty()) {
    const double from = trial.front().from.count() - kDay;
    return trial.front() == history.front() ? std::min(from, usual) : from;
  }
  const auto began = enforcing_since(history, now);
  return began ? before(*began) : usual;
}

}  // namespace shunt::audit
