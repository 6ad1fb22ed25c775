#include "sim_harness/audit/audit.hpp"

#include <algorithm>
#include <cmath>

#include "sim_harness/audit/trial_dates.hpp"

namespace shunt::audit {
namespace {

constexpr std::size_t kFewestJobs = 20;
/// The audit asks for a longer trial only to detect a change of at least this ratio.
constexpr double kSmallRatio = 0.8;

/// How long the data took to gather: the whole trial or, in a comparison of before and after, the
/// time after.
double time_spent(const Design& design) {
  double time = 0;
  for (const Period& period : design.periods) {
    if (design.method == Method::trial || period.with_shunt) time += period.length();
  }
  return time;
}

std::size_t jobs_on_smaller_side(const Audit& audit) {
  return std::min(audit.figures.all.jobs.with, audit.figures.all.jobs.without);
}

void ask_for_enough_data(Audit& audit) {
  const Design& design = audit.design;
  audit.verdict = Conclusion::too_little_data;
  audit.more_time = design.missing_time;
  if (design.missing_time > 0 || design.missing_history > 0) return;
  const auto times_as_many = [](std::size_t wanted, std::size_t had) {
    return static_cast<double>(wanted) / std::max(0.5, static_cast<double>(had));
  };
  const double growth = std::max(times_as_many(kFewestBlocks, audit.waiting().blocks),
                                 times_as_many(kFewestJobs, jobs_on_smaller_side(audit)));
  audit.more_time = (growth - 1) * time_spent(design);
}

/// Works out how much longer to run. Noise falls with the square root of the time. A change of 2.8
/// standard errors is found 4 times in 5.
void ask_for_a_clear_answer(Audit& audit) {
  const Change& waiting = audit.waiting();
  audit.verdict = Conclusion::no_clear_change;
  if (waiting.ratio.low >= kSmallRatio && waiting.ratio.high <= 1 / kSmallRatio) return;
  const double seen = waiting.ratio.value;
  audit.sought_ratio = seen > 1 / kSmallRatio ? seen : std::min(seen, kSmallRatio);
  const double growth = std::pow(2.8 * waiting.log_error / std::log(audit.sought_ratio), 2);
  audit.more_time = std::max(growth - 1, 0.5) * time_spent(audit.design);
}

/// What speaks against a change in waiting that is beyond doubt in the typical period.
Objection contrary_figure(const Figures& figures, bool lower) {
  if (!figures.all.waiting.surely(lower)) return Objection::total;
  // Waiting that is only put off shows in the next period, and so counts against the other mode.
  if (figures.all.by_arrival[sim::Metric::mean_wait].surely(!lower)) return Objection::later_waits;
  // A queue is also short when its jobs give up.
  if (lower && figures.costs.never_started.surely_higher()) return Objection::never_started;
  return Objection::none;
}

/// On a busy cluster, a tenth less work can halve the waits.
bool work_moved(const Change& work, bool down) {
  const double by = down ? 1 / work.ratio.value : work.ratio.value;
  return by >= (work.surely(down) ? 1.03 : 1.1);
}

Objection explaining_load(const Audit& audit, bool lower) {
  const Load& load = audit.figures.load;
  const bool trial = audit.design.method == Method::trial;
  if (!trial && work_moved(load.cpu_hours, lower)) return Objection::cpu_work;
  if (!trial && work_moved(load.gpu_hours, lower)) return Objection::gpu_work;
  // A trial measures waiting per day, which falls if fewer jobs arrive. A comparison of before and
  // after measures waiting per job, which falls if more arrive. Where the number of jobs has surely
  // changed, the other measure must agree.
  if (!load.jobs.surely(lower == trial)) return Objection::none;
  const double factor = trial ? 1 / load.jobs.ratio.value : load.jobs.ratio.value;
  const sim::Interval& ratio = audit.waiting().ratio;
  const bool agrees = lower ? ratio.high * factor < 1 : ratio.low * factor > 1;
  return agrees ? Objection::none : Objection::job_count;
}

/// Whether the history or the notes show that Shunt was not enforcing in the periods that count as
/// with Shunt.
bool shunt_stood_by(const AuditLog& log, const Evidence& evidence, const Design& design) {
  if (design.source == Source::history) return false;
  const auto spans_since = [&](bool enforcing) {
    return std::ranges::any_of(evidence.history, [&](const HistorySpan& span) {
      return (span.settings.mode == Mode::enforce) == enforcing &&
             span.until.count() > design.since && span.from.count() < log.end;
    });
  };
  const bool noted = std::ranges::any_of(log.sightings, [&](const Sighting& sighting) {
    return sighting.mode == Mode::enforce && sighting.time >= design.since;
  });
  if (noted || spans_since(true)) return false;
  return spans_since(false) || !log.actions.notes_lost();
}

void judge(const AuditLog& log, const Evidence& evidence, Audit& audit) {
  const Figures& figures = audit.figures;
  const Change& waiting = audit.waiting();
  if (!waiting.ratio.bounded() || jobs_on_smaller_side(audit) < kFewestJobs) {
    return ask_for_enough_data(audit);
  }
  // Jobs that stay in the queue for good lengthen it in every later period, whatever its mode.
  const bool stranded = !waiting.surely(false) && figures.costs.never_started.surely_higher() &&
                        figures.all.by_arrival[sim::Metric::mean_wait].surely_higher() &&
                        audit.design.method == Method::trial;
  const bool lower = !stranded && waiting.surely(true);
  if (stranded) {
    audit.objection = Objection::never_started;
  } else if (!waiting.surely(lower)) {
    return ask_for_a_clear_answer(audit);
  } else if (audit.objection = contrary_figure(figures, lower);
             audit.objection != Objection::none) {
    audit.verdict = Conclusion::no_clear_change;
    return;
  } else if (audit.objection = explaining_load(audit, lower); audit.objection != Objection::none) {
    audit.verdict = Conclusion::load_changed;
    return;
  }
  audit.verdict = lower ? Conclusion::gain : Conclusion::loss;
  if (shunt_stood_by(log, evidence, audit.design)) audit.verdict = Conclusion::not_by_shunt;
}

Audit audit_by(Design design, const AuditLog& log, const Evidence& evidence,
               const Cluster& cluster) {
  Audit audit{std::move(design)};
  if (audit.design.method == Method::none) return audit;
  audit.figures = measure(log, audit.design, cluster);
  judge(log, evidence, audit);
  return audit;
}

}  // namespace

Audit run_audit(const AuditLog& log, const Evidence& evidence, const Cluster& cluster) {
  Audit audit = audit_by(choose_design(log, evidence), log, evidence, cluster);
  const bool differs = audit.verdict == Conclusion::gain || audit.verdict == Conclusion::loss;
  if (!audit.design.dates_unknown || !differs) return audit;
  // Periods from outside the trial cannot feign a change, but they make a real one look smaller.
  if (auto design = narrowed_to_the_trial(audit.design, audit.figures.periods)) {
    Audit narrowed = audit_by(std::move(*design), log, evidence, cluster);
    narrowed.dates_guessed = true;
    if (narrowed.verdict == audit.verdict) return narrowed;
  }
  return audit;
}

}  // namespace shunt::audit
