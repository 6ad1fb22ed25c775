#include "plugin/observer/job_report.hpp"

#include "plugin/notes/asked_and_given.hpp"
#include "plugin/notes/placement.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/eligibility/submitter.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

/// Returns whether the cluster has all of them.
bool set_partitions(JobReport& report, const QueuedJob& job, const Cluster& cluster) {
  bool all_known = true;
  for (const std::string_view name : split(current_names(job), ',')) {
    if (const auto partition = find_partition(cluster, name, job.qos)) {
      report.partitions.insert(*partition);
    } else if (const Partition* other = partition_named(cluster, name);
               other != nullptr && other->is_default) {
      report.with_default = true;
    } else {
      all_known = false;
    }
  }
  return all_known;
}

/// Tells the Router that the job's partitions are not for it to change, even by an overflow.
void pin(JobRequest& request, const Cluster& cluster) {
  for (const PartitionIndex p : request.asked) {
    const Partition& named = cluster.partitions[p];
    request.asked_other |= !named.overflow.empty() || !named.qos.empty();
  }
}

}  // namespace

JobReport report_on(const QueuedJob& job, const Cluster& cluster, const Config& config) {
  const auto terms = AskedAndGiven::of(job, runs_trial(config.plugin));
  const JobNote note = terms ? terms->note() : JobNote();
  JobReport report{.id = job.id,
                   .phase = job.phase,
                   .request = {.cpus = job.cpus,
                               .time_limit = terms ? terms->asked_limit(cluster) : job.time_limit,
                               .array_tasks = job.array_tasks,
                               .needs = job.needs.get(),
                               .kind = job.kind,
                               .comment = job.comment,
                               .name = job.name,
                               .preempted = job.requeued},
                   .submit = job.submit,
                   .start = job.start + job.suspended,
                   .end = job.end,
                   .pending = job.pending,
                   .given_limit = job.time_limit,
                   .nudge = note.nudge,
                   .keeps_age = !job.needs || job.needs->submitter == nullptr || !job.accrues ||
                                job.needs->submitter->keeps_age(),
                   .paused = note.paused};
  const bool routed = terms && terms->is_routed();
  report.with_unknown = !set_partitions(report, job, cluster) && routed;
  for (PartitionIndex p = 0; p < cluster.partitions.size() && !note.avoided.empty(); ++p) {
    if (lists(note.avoided, cluster.partitions[p].name)) report.avoided.insert(p);
  }

  if (!routed && !(note.shadow && !note.partitions.empty())) {
    set_asked(report.request, cluster, current_names(job));
    pin(report.request, cluster);
  } else if (note.named) {
    set_asked(report.request, cluster, note.home);
  }
  // Without a note, a site factor may be a nudge whose record has been overwritten.
  const bool nudgeable =
      note.nudge != 0 || (config.nudge.enabled && (terms || job.site_factor == 0));
  report.revisable = (job.kind == JobKind::ordinary || job.kind == JobKind::reserved) &&
                     !note.shadow && (routed || nudgeable);
  return report;
}

}  // namespace shunt::plugin
