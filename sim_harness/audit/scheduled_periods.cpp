#include "sim_harness/audit/scheduled_periods.hpp"

#include <algorithm>
#include <cmath>

#include "policy_core/routing/mode.hpp"
#include "sim_harness/audit/occupancy.hpp"

namespace shunt::audit {
namespace {

/// After a longer pause it is another trial, and the first is over.
constexpr Seconds kLongestPause = std::chrono::weeks{2};

struct Votes {
  std::size_t agree = 0;
  std::size_t disagree = 0;
};

Votes votes_on(const Period& period, std::span<const Sighting> sightings) {
  Votes votes;
  for (auto each = std::ranges::lower_bound(sightings, period.start, {}, &Sighting::time);
       each != sightings.end() && each->time < period.end; ++each) {
    ++((each->mode == Mode::enforce) == period.with_shunt ? votes.agree : votes.disagree);
  }
  return votes;
}

/// The pairs in which a job arrived and that `accept` takes. They are cut to the time that the log
/// holds whole, and a period of which less than half is left is dropped.
template <typename Accept>
std::vector<Period> accepted_pairs(const Schedule& schedule, const AuditLog& log, double from,
                                   double until, Accept accept) {
  const double length = schedule.length;
  from = std::max(from, log.whole_from);
  until = std::min(until, log.jobs.back().arrival);
  std::vector<Period> periods;
  double pair_end = from;
  for (const AuditedJob& job : log.jobs) {
    if (job.arrival < pair_end) continue;
    const double first = 2 * std::floor(job.arrival / length / 2);
    pair_end = (first + 2) * length;
    std::vector<Period> pair;
    for (const double number : {first, first + 1}) {
      const Period period{.start = std::max(from, number * length),
                          .end = std::min(until, (number + 1) * length),
                          .with_shunt = schedule.enforces_at((number + 0.5) * length)};
      if (period.length() >= length / 2) pair.push_back(period);
    }
    if (accept(pair)) periods.insert(periods.end(), pair.begin(), pair.end());
  }
  return periods;
}

/// The last span that began before `until` and that `matches`, with those before it that `matches`
/// too, as far back as the gaps between them are at most `longest_gap`.
template <typename Matches>
History last_run_in(const History& history, double until, Seconds longest_gap, Matches matches) {
  History run;
  // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot compile this library's views.
  for (auto span = history.rbegin(); span != history.rend(); ++span) {
    if (span->from.count() >= until || !matches(*span, run.empty() ? *span : run.front())) continue;
    if (!run.empty() && abs(run.back().from - span->until) > longest_gap) break;
    run.push_back(*span);
  }
  std::ranges::reverse(run);
  return run;
}

}  // namespace

bool Schedule::enforces_at(double time) const {
  return mode_at({.trial = Seconds{length}}, seed, Seconds{time}) == Mode::enforce;
}

History last_trial_in(const History& history, double until) {
  return last_run_in(history, until, kLongestPause, [](const auto& span, const auto& last) {
    return span.settings.trial && span.settings.trial == last.settings.trial &&
           span.settings.seed == last.settings.seed;
  });
}

std::optional<double> enforcing_since(const History& history, double until) {
  // A day without Shunt, as for maintenance, is no new beginning.
  const History run = last_run_in(
      history, until, std::chrono::days{1},
      [](const auto& span, const auto&) { return span.settings.mode == Mode::enforce; });
  return run.empty() ? std::nullopt : std::optional(run.front().from.count());
}

std::vector<Period> recorded_periods(const History& trial, const AuditLog& log, double from) {
  constexpr double kLeastCovered = 0.9;
  std::vector<Stay> stays;
  for (const HistorySpan& span : trial) stays.push_back({span.from.count(), span.until.count()});
  const Occupancy running(stays);
  const auto covered = [&](const Period& period) {
    return running.between(period.start, period.end) >= kLeastCovered * period.length();
  };
  const RecordedSettings& settings = trial.back().settings;
  return accepted_pairs({settings.trial.value_or(kUnlimited).count(), settings.seed}, log,
                        std::max(from, stays.front().from), stays.back().until,
                        [&](const auto& pair) { return std::ranges::all_of(pair, covered); });
}

std::vector<Period> periods_by_schedule(const Schedule& schedule, const AuditLog& log, double from,
                                        double until, bool only_confirmed) {
  return accepted_pairs(schedule, log, from, until, [&](const std::vector<Period>& pair) {
    bool confirmed = !only_confirmed;
    for (const Period& period : pair) {
      const auto [agree, disagree] = votes_on(period, log.sightings);
      if (disagree > agree) return false;
      confirmed |= agree > disagree;
    }
    return confirmed;
  });
}

bool notes_contradict(std::span<const Period> periods, std::span<const Sighting> sightings) {
  constexpr std::size_t kFewestToContradict = 10;
  Votes all;
  for (const Period& period : periods) {
    const auto [agree, disagree] = votes_on(period, sightings);
    all.agree += agree;
    all.disagree += disagree;
  }
  // Jobs that were held have notes from before their arrival, so some always disagree.
  return all.disagree >= kFewestToContradict && 2 * all.disagree > all.agree;
}

}  // namespace shunt::audit
