#include "sim_harness/audit/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "policy_core/support/duration.hpp"

namespace shunt::audit {
namespace {

using sim::Metric;

std::string roughly(double seconds) {
  const double days = Seconds{seconds} / std::chrono::days{1};
  return days >= 3 ? fmt::format("{:.0f} days", days) : format_rough_duration(Seconds{seconds});
}

std::string with_interval(const Change& change) {
  std::string value = sim::format_change(change.ratio.value);
  if (!change.ratio.bounded()) return value;
  return fmt::format("{} ({})", value, sim::format_change_range(change.ratio));
}

std::string headline_of(const Audit& audit) {
  const auto slowdown = [&] {
    return "the typical slowdown changed by " + with_interval(audit.typical_slowdown);
  };
  const bool trial = audit.design.method == Method::trial;
  switch (audit.verdict) {
    case Verdict::nothing_to_compare:
      return "There is nothing to compare the waits with.";
    case Verdict::too_little_data:
      return "There is too little data for a verdict.";
    case Verdict::no_clear_change:
      return fmt::format("No clear change: {}, which is within noise.", slowdown());
    case Verdict::gain:
      return fmt::format("{}: {}.", trial ? "Shunt helped" : "Jobs fare better now", slowdown());
    case Verdict::loss:
      return fmt::format("{}: {}.", trial ? "Shunt did harm" : "Jobs fare worse now", slowdown());
    case Verdict::load_changed:
      return fmt::format("The load may explain it: {}, but the work submitted by {}.", slowdown(),
                         with_interval(audit.load.cpu_hours));
    case Verdict::not_by_shunt:
      break;
  }
  return fmt::format("Not Shunt's doing: {}, but no note shows that it acted.", slowdown());
}

void advise_on_time(const Audit& audit, std::vector<std::string>& advice) {
  const Design& design = audit.design;
  if (audit.verdict == Verdict::nothing_to_compare) {
    advice.emplace_back(
        "The notes show no trial, and no switch from shadow to enforce. Set `trial: 2d` with "
        "`mode: enforce` and audit again after 16 days or more, or give --since DATE.");
  } else if (audit.verdict == Verdict::too_little_data) {
    if (audit.more_time > 0) {
      advice.push_back(fmt::format("Run at least {} longer.", roughly(audit.more_time)));
    }
    if (design.missing_history > 0) {
      advice.push_back(fmt::format("Start the dump at least {} earlier, with sacct's --starttime.",
                                   roughly(design.missing_history)));
    }
  } else if (audit.more_time > 0) {
    advice.push_back(fmt::format(
        "That is too little data to tell a change of {} from none. Run about {} longer{}.",
        sim::format_change(audit.sought_ratio), roughly(audit.more_time),
        design.method == Method::trial ? "" : ", and start the dump as much earlier"));
  }
}

void advise_on_costs(const Audit& audit, std::vector<std::string>& advice) {
  if (audit.verdict != Verdict::gain && audit.verdict != Verdict::no_clear_change) return;
  const auto mention_if_higher = [&](std::string_view what, const Change& change) {
    if (!change.surely_higher()) return;
    advice.push_back(
        fmt::format("There is a cost: {} changed by {}.", what, with_interval(change)));
  };
  mention_if_higher("the mean slowdown", audit.all.changes[Metric::slowdown]);
  mention_if_higher("the mean wait", audit.all.changes[Metric::mean_wait]);
  mention_if_higher("the mean response", audit.all.changes[Metric::response]);
  mention_if_higher("the wait of the largest 1%", audit.largest.changes[Metric::mean_wait]);
}

/// A step that follows a slope of half its height may be just more of that slope.
void advise_on_drift(const Audit& audit, std::vector<std::string>& advice) {
  if (audit.design.method != Method::before_after) return;
  if (audit.verdict != Verdict::gain && audit.verdict != Verdict::loss) return;
  const auto before = static_cast<std::size_t>(
      std::ranges::count(audit.design.periods, false, &Period::with_shunt));
  std::vector<Sides<Total>> halves(before);
  for (std::size_t i = 0; i < before; ++i) {
    const double slowdown = audit.period_slowdowns[i];
    if (std::isfinite(slowdown)) halves[i][2 * i >= before] = {slowdown, 1};
  }
  const double drift = typical_change_over(halves).ratio.value;
  if (!(std::log(drift) / std::log(audit.typical_slowdown.ratio.value) >= 0.5)) return;
  advice.push_back(
      fmt::format("The change may have begun earlier: from the first half of the time before to "
                  "the second, the "
                  "typical slowdown had already changed by {}.",
                  sim::format_change(drift)));
}

void advise_on_design(const AuditLog& log, const Audit& audit, std::vector<std::string>& advice) {
  constexpr double kMostSpilled = 0.25;
  const Design& design = audit.design;
  if (design.config_contradicted) {
    advice.emplace_back(
        "The notes do not fit the configuration's `trial` and `seed`, so the periods are taken "
        "from the notes.");
  }
  if (design.method == Method::before_after) {
    advice.push_back(fmt::format(
        "Anything else that changed at that time counts as Shunt's effect; a trial (`trial: 2d`) "
        "is the fair test.{}",
        audit.load.cpu_hours.blocks == 0
            ? ""
            : fmt::format(" The load alone can explain a change, and the work submitted per day "
                          "changed by {}.",
                          with_interval(audit.load.cpu_hours))));
  }
  if (design.method == Method::trial && design.periods.empty() && !log.sightings.empty()) {
    advice.emplace_back(
        "The notes do not show enforce and shadow taking turns yet. A trial needs `mode: "
        "enforce`.");
  }
  if (design.method == Method::trial &&
      (design.backlog_life > design.period_length || audit.spilled > kMostSpilled)) {
    advice.push_back(fmt::format(
        "The periods are short for this queue: a backlog lasts {}, and {:.0f}% of the counted jobs "
        "started after their period. That blurs the two modes; periods of {} would not.",
        roughly(design.backlog_life), 100 * audit.spilled,
        roughly(std::max(3 * design.backlog_life, 2 * design.period_length))));
  }
}

std::vector<std::string> method_of(const AuditLog& log, const Audit& audit) {
  const Design& design = audit.design;
  if (design.method == Method::none) return {};
  std::vector<std::string> method;
  if (design.method == Method::trial) {
    const auto enforced = std::ranges::count(design.periods, true, &Period::with_shunt);
    method.push_back(fmt::format(
        "A trial of {} periods in enforce and {} in shadow, each of {}, by the {}. The jobs of the "
        "first {} of each are left out, for the backlog that the last period left.",
        enforced, std::ssize(design.periods) - enforced, roughly(design.period_length),
        design.from_config ? "configuration" : "notes", roughly(design.washout)));
  } else {
    method.push_back(fmt::format(
        "Before and after {}. The jobs of the first {} after it are left out, for the backlog, and "
        "so are those at the ends of the log, where a dump holds only some.",
        format_instant(design.since), roughly(design.washout)));
  }
  method.push_back(fmt::format(
      "Every job counts, routed or not, in the period in which it became eligible. Intervals are "
      "95%, from how whole periods differ, and need {} on each side; among many rows, one in "
      "twenty misses by chance.",
      kFewestBlocks));
  method.emplace_back(
      "Slowdown is wait and run together over the run, taken as a minute or more. The verdict "
      "rests on the typical slowdown, the geometric mean over the periods, which one bad week "
      "cannot sway.");
  if (log.actions.unfinished > 0) {
    method.push_back(fmt::format(
        "Jobs that have not ended ({}) count with their wait so far, and their limit as run time.",
        log.actions.unfinished));
  }
  if (!log.by_home) {
    method.emplace_back(
        "Some notes name no home, so jobs are grouped by where they ran, and a partition does not "
        "hold the same kind of job on both sides. A --config with the default partition mends "
        "that.");
  }
  return method;
}

}  // namespace

Wording word_audit(const AuditLog& log, const Audit& audit) {
  Wording wording{headline_of(audit), {}, method_of(log, audit), {"before", "after"}};
  if (audit.design.method == Method::trial) wording.sides = {"shadow", "enforce"};
  advise_on_time(audit, wording.advice);
  advise_on_costs(audit, wording.advice);
  advise_on_drift(audit, wording.advice);
  advise_on_design(log, audit, wording.advice);
  return wording;
}

std::string format_instant(double time) {
  // A log that counts from its own start has no dates.
  constexpr double kEarliestDate = 1e8;
  constexpr double kLatestDate = 1e11;
  if (time < kEarliestDate || time > kLatestDate) return fmt::format("second {:.0f}", time);
  const auto seconds = static_cast<std::time_t>(time);
  std::tm local{};
  localtime_r(&seconds, &local);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M", &local)};
}

}  // namespace shunt::audit
