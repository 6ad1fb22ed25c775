#include "plugin/observer/job_report.hpp"

#include <algorithm>

#include "plugin/callbacks/placement.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/eligibility/submitter.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

std::string_view current_names(const QueuedJob& job) {
  const std::string_view names = job.partitions;
  return job.phase == JobPhase::waiting ? names : names.substr(0, names.find(','));
}

std::optional<Seconds> written_limit(const QueuedJob& job, const JobNote& note,
                                     const Cluster& cluster) {
  if (note.has_limit || note.given_minutes || !note.routed()) {
    return asked_limit(note, job.time_limit);
  }
  // Slurm has given it a default, unless somebody has set a limit since.
  const auto explains = [&](std::string_view name) {
    const Partition* partition = partition_named(cluster, name);
    return partition != nullptr &&
           job.time_limit == partition->default_time.value_or(partition->max_time);
  };
  const bool by_default =
      explains(note.home) || std::ranges::any_of(split(note.partitions, ','), explains);
  return by_default ? std::nullopt : job.time_limit;
}

void set_partitions(JobReport& report, const QueuedJob& job, const Cluster& cluster) {
  for (const std::string_view name : split(current_names(job), ',')) {
    if (const auto partition = find_partition(cluster, name, job.qos)) {
      report.partitions.insert(*partition);
    } else if (const Partition* other = partition_named(cluster, name);
               other != nullptr && other->is_default) {
      report.with_default = true;
    }
  }
}

/// Tells the Router that the job's partitions are not for it to change, even by an overflow.
void pin(JobRequest& request, const Cluster& cluster) {
  for (const PartitionIndex p : request.asked) {
    const Partition& named = cluster.partitions[p];
    request.asked_other |= !named.overflow.empty() || !named.qos.empty();
  }
}

}  // namespace

bool is_routed(const QueuedJob& job, const std::optional<JobNote>& note) {
  if (!note || !note->routed()) return false;
  return job.phase == JobPhase::waiting ? same_names(note->partitions, job.partitions)
                                        : lists(note->partitions, current_names(job));
}

JobReport report_on(const QueuedJob& job, const Cluster& cluster, bool nudges) {
  const auto note = find_note(job.admin_comment);
  JobReport report{
      .id = job.id,
      .phase = job.phase,
      .request = {.cpus = job.cpus,
                  .time_limit = note ? written_limit(job, *note, cluster) : job.time_limit,
                  .array_tasks = job.array_tasks,
                  .needs = job.needs.get(),
                  .kind = job.kind,
                  .comment = job.comment,
                  .name = job.name},
      .submit = job.submit,
      .start = job.start + job.suspended,
      .end = job.end,
      .pending = job.pending,
      .given_limit = job.time_limit,
      .nudge = note && !note->shadow ? note->nudge : 0,
      .keeps_age = !job.needs || job.needs->submitter == nullptr || !job.accrues ||
                   job.needs->submitter->keeps_age()};
  set_partitions(report, job, cluster);

  const bool routed = is_routed(job, note);
  const bool shadowed = note && note->shadow;
  if (!note || !(routed || (shadowed && !note->partitions.empty()))) {
    set_asked(report.request, cluster, current_names(job));
    pin(report.request, cluster);
  } else if (note->named) {
    set_asked(report.request, cluster, note->home);
  }
  // Without a note, a site factor may be a nudge whose record has been overwritten.
  const bool nudgeable = note ? nudges || note->nudge != 0 : nudges && job.site_factor == 0;
  report.revisable = (job.kind == JobKind::ordinary || job.kind == JobKind::reserved) &&
                     !shadowed && (routed || nudgeable);
  return report;
}

}  // namespace shunt::plugin
