#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/audit/wording.hpp"

namespace shunt::audit {
namespace {

std::string design_in_words(const Design& design) {
  if (design.method == Method::before_after) {
    return fmt::format(
        "This compares the time before {} with the time after, each cut into periods. The first {} "
        "after the change are left out, because the old queue was still draining. So are the two "
        "ends of the log, where sacct's output holds only some of the jobs.",
        format_instant(design.since), roughly(design.washout));
  }
  const auto enforced = std::ranges::count(design.periods, true, &Period::with_shunt);
  return fmt::format(
      "The trial had {} periods in enforce mode and {} in shadow mode, each of {}, according to "
      "the {}. A period begins with the queue that the one before it left, so its first {} count "
      "only in the figures for all periods together.",
      enforced, std::ssize(design.periods) - enforced, roughly(design.period_length),
      design.source == Source::history         ? "plugin's history"
      : design.source == Source::configuration ? "configuration"
                                               : "notes in the jobs' AdminComment",
      roughly(design.washout));
}

std::string idle_gpus_in_words(const GpuFigures& gpus) {
  if (gpus.idle_hours_while_waiting) {
    return fmt::format(
        "The cluster has {:.0f} GPUs. One counts as idle if no job held it while any GPU job "
        "waited, whatever its model, and even if its node was down.",
        gpus.installed);
  }
  return fmt::format(
      "Idle GPU-hours are not shown, because {}. Give --config a file from `shunt init` that "
      "describes all the GPU nodes.",
      gpus.installed == 0
          ? "the number of GPUs is not known"
          : fmt::format("jobs held more than the {:.0f} GPUs that are described", gpus.installed));
}

}  // namespace

std::vector<std::string> method_in_words(const AuditLog& log, const Audit& audit) {
  if (audit.design.method == Method::none) return {};
  std::vector<std::string> method{
      design_in_words(audit.design),
      "A period's mean wait is all the waiting that took place in it, divided by the number of "
      "jobs that usually arrive in such a time. Every job counts, routed or not, even if it was "
      "cancelled or is still waiting. The verdict rests on the typical period, which is the "
      "geometric mean of the periods, so that one bad week cannot sway it. All periods together "
      "must show a change in the same direction.",
      fmt::format("Rows marked 'by arrival' count each job's whole wait in the period in which it "
                  "became eligible. Slowdown is a job's wait plus its run time, divided by its run "
                  "time; a run counts as at least a minute. The 95% intervals come from how whole "
                  "periods differ, and need {} periods with Shunt and as many without. About one "
                  "interval in twenty misses the true value by chance.",
                  kFewestBlocks)};
  if (log.actions.unfinished > 0) {
    method.push_back(
        fmt::format("Jobs that have not ended ({}) count with their wait so far, and with their "
                    "time limit as their run time.",
                    log.actions.unfinished));
  }
  if (!log.by_home) {
    method.push_back(fmt::format(
        "For some jobs, the log does not show where they would have run without Shunt. So jobs are "
        "grouped by where they ran, and a partition may hold different kinds of job with Shunt and "
        "without it.{}",
        log.actions.notes_lost()
            ? ""
            : " To avoid that, give --config a file that names the default partition."));
  }
  if (audit.figures.gpus) method.push_back(idle_gpus_in_words(*audit.figures.gpus));
  return method;
}

}  // namespace shunt::audit
