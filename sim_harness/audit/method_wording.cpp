#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/audit/wording.hpp"

namespace shunt::audit {
namespace {

std::string design_in_words(const Design& design) {
  if (design.method == Method::before_after) {
    return fmt::format(
        "This compares the time before {} with the time after, each cut into periods. The first {} "
        "after it are left out, for the backlog, and so are the ends of the log, where a dump "
        "holds only some of the jobs.",
        format_instant(design.since), roughly(design.washout));
  }
  const auto enforced = std::ranges::count(design.periods, true, &Period::with_shunt);
  return fmt::format(
      "A trial of {} periods in enforce and {} in shadow, each of {}, by the {}. The first {} of a "
      "period show what the last period left behind, so only the totals count them.",
      enforced, std::ssize(design.periods) - enforced, roughly(design.period_length),
      design.source == Source::history         ? "plugin's history"
      : design.source == Source::configuration ? "configuration"
                                               : "notes",
      roughly(design.washout));
}

std::string idle_gpus_in_words(const GpuFigures& gpus) {
  if (gpus.idle_hours_while_waiting) {
    return fmt::format(
        "Idle GPU-hours count those of the cluster's {:.0f} GPUs that no job held while any GPU "
        "job "
        "waited, whatever their model, and even if their node was down.",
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
      "jobs "
      "that usually arrive in such a time. Every job counts, routed or not, even if it was "
      "cancelled "
      "or is still waiting. The verdict rests on the typical period (the geometric mean), which "
      "one "
      "bad week cannot sway, and the total must agree.",
      fmt::format(
          "Figures by arrival count each job in the period in which it became eligible. Slowdown "
          "is "
          "wait and run together over the run, taken as a minute or more. Intervals are 95%, come "
          "from how whole periods differ, and need {} periods on each side. Among many rows, one "
          "in "
          "twenty misses by chance.",
          kFewestBlocks)};
  if (log.actions.unfinished > 0) {
    method.push_back(fmt::format(
        "Jobs that have not ended ({}) count with their wait so far, and their limit as run time.",
        log.actions.unfinished));
  }
  if (!log.by_home) {
    method.push_back(fmt::format(
        "For some jobs nothing tells where they would have run without Shunt. So jobs are grouped "
        "by where they ran, and a partition does not hold the same kind of job on both sides.{}",
        log.actions.notes_lost() ? "" : " A --config with the default partition mends that."));
  }
  if (audit.figures.gpus) method.push_back(idle_gpus_in_words(*audit.figures.gpus));
  return method;
}

}  // namespace shunt::audit
