#include "sim_harness/audit/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "sim_harness/display/html.hpp"
#include "sim_harness/display/words.hpp"

namespace shunt::audit {
namespace {

using sim::format_change_with_range;
using sim::Metric;

std::string load_headline(const Audit& audit) {
  const Load& load = audit.figures.load;
  const auto [what, change] = audit.objection == Objection::job_count ? std::pair("jobs", load.jobs)
                              : audit.objection == Objection::gpu_work
                                  ? std::pair("GPU-hours", load.gpu_hours)
                                  : std::pair("CPU-hours", load.cpu_hours);
  return fmt::format(
      "A change in load may explain the result: the mean wait went {}, but the {} submitted per "
      "day changed by {}.",
      durations_in_words(audit.waiting()), what, format_change_with_range(change.ratio));
}

std::string never_started_in_words(const Audit& audit) {
  const Sides<double>& per_thousand = audit.figures.costs.never_started.overall.mean;
  return fmt::format(
      "{:.1f}% of the jobs that arrived with Shunt never started, against {:.1f}% without it",
      per_thousand.with / 10, per_thousand.without / 10);
}

std::string unclear_headline(const Audit& audit) {
  const Group& all = audit.figures.all;
  std::string doubt = "which is within noise";
  if (audit.objection == Objection::total) {
    doubt = "but over all periods together the mean wait changed by " +
            sim::format_change(all.waiting.overall.ratio.value);
  } else if (audit.objection == Objection::later_waits) {
    doubt = "but for the jobs that arrived while Shunt was enforcing, the mean wait changed by " +
            sim::format_change(all.by_arrival[Metric::mean_wait].overall.ratio.value);
  } else if (audit.objection == Objection::never_started) {
    doubt = "but " + never_started_in_words(audit);
  }
  return fmt::format("No clear change: the mean wait of a typical period went {}, {}.",
                     durations_in_words(audit.waiting()), doubt);
}

std::string gain_headline(const Audit& audit, std::string_view waits) {
  const Figure& response = audit.figures.all.by_arrival[Metric::response];
  return fmt::format(
      "{} the mean wait of a typical period {}{}.",
      audit.design.method == Method::trial ? "Shunt helped: it cut"
                                           : "Jobs fare better now: the change cut",
      waits, response.surely_higher() ? ", but jobs ran so much longer that they ended later" : "");
}

std::string headline_of(const Audit& audit) {
  const bool trial = audit.design.method == Method::trial;
  const std::string waits = audit.waiting().blocks > 0 ? durations_in_words(audit.waiting()) : "";
  switch (audit.verdict) {
    case Conclusion::nothing_to_compare:
      return "There is nothing to compare the waits with.";
    case Conclusion::too_little_data:
      return "There is too little data for a verdict.";
    case Conclusion::no_clear_change:
      return unclear_headline(audit);
    case Conclusion::gain:
      return gain_headline(audit, waits);
    case Conclusion::loss:
      if (audit.objection == Objection::never_started) {
        return fmt::format("Shunt did harm: {}.", never_started_in_words(audit));
      }
      return fmt::format(
          "{} the mean wait of a typical period {}.",
          trial ? "Shunt did harm: it raised" : "Jobs fare worse now: the change raised", waits);
    case Conclusion::load_changed:
      return load_headline(audit);
    case Conclusion::not_by_shunt:
      break;
  }
  return fmt::format(
      "Not Shunt's doing: the mean wait went {}, but nothing shows that Shunt acted.", waits);
}

void advise_on_notes(const AuditLog& log, const Audit& audit, std::vector<std::string>& advice) {
  const Actions& actions = log.actions;
  const Design& design = audit.design;
  // A site's own remarks on a few jobs are not worth a word.
  if (10 * actions.other_text >= actions.jobs) {
    advice.push_back(fmt::format(
        "{} of {} jobs have other text in AdminComment and no note from Shunt. Another program, "
        "such as an epilog, has probably replaced the notes, so the counts of what Shunt did are "
        "too low.{}",
        charts::with_commas(actions.other_text), charts::with_commas(actions.jobs),
        design.source == Source::history ? " The verdict does not depend on the notes." : ""));
  }
  if (!design.dates_unknown) return;
  advice.push_back(fmt::format(
      "The dates of the trial are not known{} Give the plugin's history.json with --history FILE, "
      "or the trial's first day with --trial-start DATE.",
      audit.dates_guessed
          ? fmt::format(". The waits rise and fall with the trial's periods from {} to {}, so the "
                        "figures are for that time. They may overstate the change a little.",
                        format_instant(design.periods.front().start),
                        format_instant(design.periods.back().end))
          : ", so the whole log counts as the trial. Days from outside the trial make a change "
            "look smaller, or hide it."));
}

void advise_on_prediction(const Audit& audit, const sim::Interval& prediction,
                          std::vector<std::string>& advice) {
  const sim::Interval& measured = audit.figures.all.waiting.overall.ratio;
  std::string sentence =
      fmt::format("`shunt advise` predicted that the mean wait would change by {}.",
                  format_change_with_range(prediction));
  if (measured.bounded()) {
    sentence += fmt::format(" Over all periods together it changed by {}, which {}.",
                            format_change_with_range(measured),
                            measured.high < prediction.low   ? "is better than predicted"
                            : measured.low > prediction.high ? "falls short of the prediction"
                                                             : "is compatible with the prediction");
  }
  if (measured.bounded() && measured.value > prediction.value &&
      audit.design.method == Method::trial) {
    sentence +=
        " A trial understates a gain, since each period inherits the queue of the one before it.";
  }
  advice.push_back(std::move(sentence));
}

void advise_on_time(const AuditLog& log, const Audit& audit, std::vector<std::string>& advice) {
  const Design& design = audit.design;
  if (audit.verdict == Conclusion::nothing_to_compare && log.actions.notes_replaced()) {
    advice.emplace_back(
        "To show when Shunt was enforcing, give the plugin's history.json with --history FILE. Or "
        "give the trial's shunt.yaml with --config FILE and its first day with --trial-start DATE. "
        "If there was no trial, give --since DATE.");
  } else if (audit.verdict == Conclusion::nothing_to_compare) {
    advice.emplace_back(
        "Nothing shows a trial, or a switch from shadow to enforce. Set `trial: 2d` with `mode: "
        "enforce` and audit again after 16 days or more, or give --since DATE.");
  } else if (audit.verdict == Conclusion::too_little_data) {
    if (audit.more_time > 0) {
      advice.push_back(fmt::format("Keep Shunt running for at least {} more, and audit again.",
                                   roughly(audit.more_time)));
    }
    if (design.missing_history > 0) {
      advice.push_back(
          fmt::format("The log must begin at least {} earlier: give sacct an earlier --starttime.",
                      roughly(design.missing_history)));
    }
  } else if (audit.more_time > 0 && !design.dates_unknown) {
    const std::string sought = sim::format_change(audit.sought_ratio);
    advice.push_back(Seconds{audit.more_time} > std::chrono::years{1}
                         ? fmt::format("The waits vary so much that it would take more than a year "
                                       "to tell a change of {} from chance.",
                                       sought)
                         : fmt::format("There is too little data to tell a change of {} from "
                                       "chance. Keep Shunt running for about {} more{}.",
                                       sought, roughly(audit.more_time),
                                       design.method == Method::trial
                                           ? ""
                                           : ", and begin the log that much earlier"));
  }
}

void advise_on_gpus(const Audit& audit, std::vector<std::string>& advice) {
  const std::optional<GpuFigures>& gpus = audit.figures.gpus;
  if (!gpus || !gpus->gpu_jobs.waiting.overall.ratio.bounded()) return;
  std::string sentence =
      fmt::format("Over all periods together, the mean wait of GPU jobs went {}.",
                  durations_in_words(gpus->gpu_jobs.waiting.overall));
  if (const auto& idle = gpus->idle_hours_while_waiting) {
    sentence += fmt::format(
        " While GPU jobs waited, {} GPU-hours a day stood idle without Shunt, and {} with it.",
        format_amount(idle->mean.without), format_amount(idle->mean.with));
  }
  advice.push_back(std::move(sentence));
}

/// Warns if the waits had already moved half as far before the change, since the change may then
/// only continue that trend.
void advise_on_drift(const Audit& audit, std::vector<std::string>& advice) {
  if (audit.verdict != Conclusion::gain && audit.verdict != Conclusion::loss) return;
  const auto before = static_cast<std::size_t>(
      std::ranges::count(audit.design.periods, false, &Period::with_shunt));
  Blocks halves(before);
  for (std::size_t i = 0; i < before; ++i) {
    halves[i][2 * i >= before] = audit.figures.periods[i].waiting;
  }
  const double drift = typical_change_over(halves).ratio.value;
  if (!(std::log(drift) / std::log(audit.waiting().ratio.value) >= 0.5)) return;
  advice.push_back(
      fmt::format("The change may have begun earlier: in the time before that date, the mean wait "
                  "had already changed by {} from the first half to the second.",
                  sim::format_change(drift)));
}

void advise_on_before_after(const Audit& audit, std::vector<std::string>& advice) {
  advise_on_drift(audit, advice);
  const Change& work = audit.figures.load.cpu_hours;
  advice.push_back(
      fmt::format("Anything else that changed at that time counts as Shunt's effect; a trial "
                  "(`trial: 2d`) is the fair test.{}",
                  work.blocks == 0 ? ""
                                   : fmt::format(" The load alone can explain a change, and the "
                                                 "work submitted per day changed by {}.",
                                                 format_change_with_range(work.ratio))));
}

void advise_on_trial(const AuditLog& log, const Audit& audit, std::vector<std::string>& advice) {
  constexpr double kMostSpilled = 0.25;
  const Design& design = audit.design;
  const Figures& figures = audit.figures;
  if (design.periods.empty() && design.source != Source::history && !log.sightings.empty()) {
    advice.emplace_back(
        "Shunt's notes in AdminComment do not show enforce and shadow taking turns yet. A trial "
        "needs `mode: enforce`.");
  }
  const Figure& by_arrival = figures.all.by_arrival[Metric::mean_wait];
  if (audit.verdict == Conclusion::no_clear_change && audit.objection == Objection::none &&
      by_arrival.surely(true)) {
    advice.push_back(fmt::format(
        "The jobs that arrived in enforce periods waited less than the others ({}). That alone is "
        "no gain: they may only have overtaken the jobs from shadow periods.",
        sim::format_change(by_arrival.overall.ratio.value)));
  }
  if (design.backlog_life > design.period_length || figures.spilled > kMostSpilled) {
    advice.push_back(
        fmt::format("The periods are short for this queue: a backlog lasts {}, and {:.0f}% of the "
                    "counted jobs started after their period. So the effects of enforce and shadow "
                    "mix. Periods of {} would keep them apart.",
                    roughly(design.backlog_life), 100 * figures.spilled,
                    roughly(std::max(3 * design.backlog_life, 2 * design.period_length))));
  } else if (figures.long_run > design.period_length) {
    advice.push_back(
        fmt::format("The periods are short for these jobs: half of the CPU time goes to jobs that "
                    "run {} or longer. So the effects of enforce and shadow mix. Periods of that "
                    "length would mix them less.",
                    roughly(figures.long_run)));
  }
}

void advise_on_evidence(const Design& design, std::vector<std::string>& advice) {
  if (design.history_contradicted) {
    advice.emplace_back(
        "Shunt's notes in AdminComment do not fit the trial in the plugin's history, so the "
        "history is not used. It may be another cluster's, or the log's times may be from another "
        "time zone.");
  }
  if (design.config_contradicted) {
    advice.emplace_back(
        "Shunt's notes in AdminComment do not fit the configuration's `trial` and `seed`, so the "
        "periods are taken from the notes.");
  }
  if (design.settings_changed) {
    advice.push_back(fmt::format(
        "Shunt's settings or its release changed on {}, so the figures mix the old and the new.{}",
        format_instant(*design.settings_changed),
        design.method == Method::trial ? " To judge only the new, give that time as --trial-start."
                                       : ""));
  }
}

}  // namespace

Wording word_audit(const AuditLog& log, const Audit& audit,
                   const std::optional<sim::Interval>& prediction) {
  const Method method = audit.design.method;
  Wording wording{headline_of(audit), {}, method_in_words(log, audit), {"before", "after"}};
  if (method == Method::trial) wording.sides = {"shadow", "enforce"};
  std::vector<std::string>& advice = wording.advice;
  if (prediction) advise_on_prediction(audit, *prediction, advice);
  advise_on_notes(log, audit, advice);
  advise_on_time(log, audit, advice);
  std::ranges::move(costs_in_words(log, audit), std::back_inserter(advice));
  advise_on_gpus(audit, advice);
  advise_on_evidence(audit.design, advice);
  if (method == Method::trial) advise_on_trial(log, audit, advice);
  if (method == Method::before_after) advise_on_before_after(audit, advice);
  return wording;
}

std::string durations_in_words(const Change& change) {
  return fmt::format(
      "from {} to {} ({}{}{})", sim::duration_in_words(change.mean.without),
      sim::duration_in_words(change.mean.with), sim::format_change(change.ratio.value),
      change.ratio.bounded() ? "; 95% interval " : "", sim::format_change_range(change.ratio));
}

std::string roughly(double seconds) {
  const double days = Seconds{seconds} / std::chrono::days{1};
  return days >= 3 ? fmt::format("{:.0f} days", days) : sim::duration_in_words(seconds);
}

std::string format_amount(double amount) {
  return std::isfinite(amount) ? fmt::format("{:.{}f}", amount, amount < 100 ? 1 : 0) : "-";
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
