#include "sim_harness/replay/caveats.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

using Caveats = std::vector<std::string>;

void note_idle_nudge(const Scenario& scenario, const Config& config, bool models_slurm,
                     Caveats& notes) {
  if (!config.nudge.enabled) return;
  std::string_view why = "jobs are ordered by priority only under --scheduler slurm";
  if (models_slurm || !config.cluster.priority) {
    why = router_for_replay(with_inferred_weights(config, scenario)).status({}).nudge_objection;
  }
  if (!why.empty()) notes.push_back(fmt::format("the nudge does nothing in this replay: {}", why));
}

void note_idle_overflows(const Scenario& scenario, const Config& config, Caveats& notes) {
  const std::vector<Partition>& partitions = config.cluster.partitions;
  if (scenario.route_all) return;
  const Eligibility eligibility(config.cluster);
  for (PartitionIndex from = 0; from < partitions.size(); ++from) {
    std::vector<std::string> untaken = partitions[from].overflow;
    std::optional<JobIndex> example;
    for (JobIndex job = 0; job < scenario.trace.jobs.size() && !untaken.empty(); ++job) {
      if (scenario.naming[scenario.trace.jobs[job].profile].asked != PartitionSet{from}) continue;
      example = example.value_or(job);
      for (const PartitionIndex to : eligibility.eligible(scenario.request(job))) {
        std::erase(untaken, partitions[to].name);
      }
    }
    for (const std::string& name : untaken) {
      const auto to = std::ranges::find(partitions, name, &Partition::name);
      if (to == partitions.end()) continue;
      std::string why = "no job in the log asked only for " + in_quotes(partitions[from].name);
      if (example) {
        why = fmt::format("no job in the log is eligible for it (for example job {}: {})",
                          scenario.trace.job_label(scenario.trace.jobs[*example]),
                          eligibility.objection(scenario.request(*example), to - partitions.begin())
                              .value_or(""));
      }
      notes.push_back(fmt::format("the overflow from {} to {} does nothing in this replay: {}",
                                  in_quotes(partitions[from].name), in_quotes(name), why));
    }
  }
}

void note_unseen_preemption(const Scenario& scenario, const Config& config, bool models_slurm,
                            Caveats& notes) {
  for (const Partition& partition : scenario.machine.partitions) {
    const Preemption fate = partition.terms.preemptible;
    if (fate == Preemption::none || (models_slurm && fate != Preemption::suspend)) continue;
    notes.push_back(
        fmt::format("no job in {} is preempted in this replay, so its jobs look better off than "
                    "they are, and the jobs that would preempt them look worse off: {}",
                    in_quotes(partition.name),
                    fate == Preemption::suspend ? "suspension is not modelled"
                                                : "only --scheduler slurm models preemption"));
  }
  if (!models_slurm && scheduler_model(config).preemption.by == PreemptionSettings::Basis::qos) {
    notes.emplace_back(
        "no QOS preempts another in this replay: only --scheduler slurm models preemption");
  }
}

void note_unseen_reservations(const Trace& trace, const Config& config, Caveats& notes) {
  const std::vector<ScheduledClosure>& closures = scheduler_model(config).closures;
  if (closures.empty()) return;
  if (!trace.epoch) {
    notes.emplace_back(
        "the reservations and downtime in the configuration are left out, because the replay's "
        "times are not calendar dates");
  } else if (!trace.has(Field::reservation) &&
             std::ranges::any_of(closures, &ScheduledClosure::announced)) {
    notes.emplace_back(
        "the log has no column Reservation, so the replay cannot tell which jobs ran in a "
        "reservation, and keeps all jobs off reserved nodes");
  }
}

/// A gap that is longer than a year, and far longer than all the rest of the log.
void note_stray_date(const Trace& trace, Caveats& notes) {
  constexpr Seconds kYear = std::chrono::years{1};
  constexpr double kShareOfTheLog = 0.75;
  const std::vector<TraceJob>& jobs = trace.jobs;
  const double span = jobs.back().submit - jobs.front().submit;
  for (std::size_t next = 1; next < jobs.size(); ++next) {
    const Seconds gap{jobs[next].submit - jobs[next - 1].submit};
    if (gap < kYear || gap.count() < kShareOfTheLog * span) continue;
    notes.push_back(
        fmt::format("{:.0f} years pass between the submissions of jobs {} and {}; if one of these "
                    "dates is wrong, so are the load and the utilisation",
                    gap / kYear, trace.job_label(jobs[next - 1]), trace.job_label(jobs[next])));
  }
}

}  // namespace

std::vector<std::string> caveats(const Scenario& scenario, const Config& config,
                                 std::string_view scheduler) {
  const bool models_slurm = scheduler == "slurm";
  Caveats notes;
  note_idle_nudge(scenario, config, models_slurm, notes);
  note_idle_overflows(scenario, config, notes);
  note_unseen_preemption(scenario, config, models_slurm, notes);
  if (models_slurm) note_unseen_reservations(scenario.trace, config, notes);
  if (scenario.time_scale == 1) note_stray_date(scenario.trace, notes);
  return notes;
}

}  // namespace shunt::sim
