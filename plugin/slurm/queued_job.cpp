#include "plugin/slurm/queued_job.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "plugin/notes/asked_and_given.hpp"
#include "plugin/notes/placement.hpp"
#include "plugin/slurm/pending_reason.hpp"
#include "plugin/translation/job_translation.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/support/text.hpp"

// In every Slurm, but not in its public headers. The text form of an array's tasks is cut short.
extern "C" std::int32_t slurm_bit_set_count(void* bitmap);

namespace shunt::plugin {
namespace {

Seconds unix_time(std::time_t time) { return Seconds{static_cast<double>(time)}; }

JobPhase phase_of(const slurm_job_info_t& record) {
  if ((record.job_state & JOB_REVOKED) != 0) return JobPhase::gone;
  switch (record.job_state & JOB_STATE_BASE) {
    case JOB_PENDING:
      return JobPhase::waiting;
    case JOB_RUNNING:
    case JOB_SUSPENDED:
      return JobPhase::running;
    case JOB_NODE_FAIL:
    case JOB_BOOT_FAIL:
    case JOB_PREEMPTED:
      return JobPhase::gone;  // The run says nothing about the job.
    default:
      // A job that is cancelled while it waits has a start time too, but was given nothing.
      return text_of(record.tres_alloc_str).empty() ? JobPhase::gone : JobPhase::finished;
  }
}

JobKind kind_of_record(const slurm_job_info_t& record) {
  if ((record.bitflags & CRON_JOB) != 0) return JobKind::recurring;
  if (std::popcount(record.fed_siblings_viable) > 1) return JobKind::federated;
  if (record.het_job_id != 0) return JobKind::heterogeneous;
  return text_of(record.resv_name).empty() ? JobKind::ordinary : JobKind::reserved;
}

/// `pre_sus_time` is how long it had run when it was last suspended or resumed, at `suspend_time`.
Seconds time_suspended(const slurm_job_info_t& record, Seconds now) {
  if (record.suspend_time == 0) return {};
  const bool still = (record.job_state & JOB_STATE_BASE) == JOB_SUSPENDED;
  const Seconds until = still ? now : unix_time(record.suspend_time);
  return std::max(until - unix_time(record.start_time + record.pre_sus_time), Seconds{0});
}

/// A copy, which shares the record's strings, without what Shunt has changed and without what Slurm
/// has worked out for the partition that it tried last.
slurm_job_info_t as_submitted(slurm_job_info_t record, const JobNote& note,
                              const Cluster& cluster) {
  bool lists_exclusive = false;
  bool lists_memory_cap = false;
  for (const std::string_view name : split(text_of(record.partition), ',')) {
    if (const Partition* partition = partition_named(cluster, name)) {
      lists_exclusive |= partition->limits.exclusive;
      lists_memory_cap |= partition->limits.max_memory_per_cpu_mb > 0;
    }
  }
  // A job that has run shows no range of nodes any more. One that differs has been edited.
  if (record.max_nodes == 0 || record.max_nodes == note.max_nodes) {
    record.num_nodes = note.min_nodes;
    record.max_nodes = note.max_nodes;
  } else {
    record.num_nodes = std::min(record.num_nodes, record.max_nodes);
  }
  if (record.shared == JOB_SHARED_NONE && lists_exclusive && !note.exclusive) {
    record.shared = NO_VAL16;
  }
  if (note.shape && lists_memory_cap) {
    record.num_cpus = note.shape->cpus;
    record.cpus_per_task = static_cast<std::uint16_t>(note.shape->cpus_per_task);
    record.pn_min_cpus = static_cast<std::uint16_t>(note.shape->cpus_per_node);
    if (note.shape->memory_per_cpu_mb > 0) {
      record.pn_min_memory = note.shape->memory_per_cpu_mb | MEM_PER_CPU;
    }
  } else if ((record.bitflags & JOB_CPUS_SET) == 0) {
    record.cpus_per_task = NO_VAL16;
  }
  if (note.least_minutes > 0) record.time_min = note.least_minutes;
  return record;
}

}  // namespace

QueuedJob to_queued_job(const slurm_job_info_t& record, const Cluster& cluster,
                        const std::shared_ptr<const Directory>& directory, Seconds now) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  const JobId id = record.step_id.job_id;
#else
  const JobId id = record.job_id;
#endif
  QueuedJob job{.id = id,
                .submission = record.array_job_id != 0 ? record.array_job_id : id,
                .user = record.user_id,
                .phase = phase_of(record),
                .kind = kind_of_record(record),
                .requeued = record.restart_cnt > 0,
                .accrues = record.accrue_time != 0,
                .cpus = record.num_cpus != NO_VAL ? std::max(record.num_cpus, 1U) : 1,
                .least_minutes = record.time_min < NO_VAL ? record.time_min : 0,
                .site_factor = std::int64_t{record.site_factor} - NICE_OFFSET,
                .submit = unix_time(record.submit_time),
                .eligible = unix_time(record.eligible_time),
                .start = unix_time(record.start_time),
                .end = unix_time(record.end_time),
                .suspended = time_suspended(record, now),
                .partitions = std::string(text_of(record.partition)),
                .qos = std::string(text_of(record.qos)),
                .name = std::string(text_of(record.name)),
                .comment = std::string(text_of(record.comment)),
                .admin_comment = std::string(text_of(record.admin_comment))};
  if (record.array_bitmap != nullptr) {
    job.array_tasks =
        static_cast<std::uint32_t>(std::max(1, slurm_bit_set_count(record.array_bitmap)));
  }
  if (record.array_task_id != NO_VAL) {
    job.task = record.array_task_id;
  } else if (record.array_job_id != 0) {
    const std::string_view tasks = text_of(record.array_task_str);
    std::from_chars(tasks.data(), tasks.data() + tasks.size(), job.task.emplace());
    job.holds_other_tasks = true;
  }
  job.uses_gpus = std::ranges::any_of(
      std::array{record.tres_per_job, record.tres_per_node, record.tres_per_socket,
                 record.tres_per_task},
      [](const char* request) { return text_of(request).find("gpu") != std::string_view::npos; });
  if (record.time_limit == INFINITE) {
    job.time_limit = kUnlimited;
  } else if (record.time_limit != NO_VAL) {
    job.time_limit = std::chrono::minutes{record.time_limit};
  }
  const bool waits = job.phase == JobPhase::waiting;
  if (waits) job.pending = pending_of(record, cluster, now);
  const auto terms = waits ? AskedAndGiven::of(job) : std::nullopt;
  if (terms && !(terms->note().partitions.empty() && terms->note().gpu_type.empty())) {
    const JobNote& note = terms->note();
    const slurm_job_info_t asked = as_submitted(record, note, cluster);
    job.needs = translate_needs(asked, directory, now, {note.qos, note.gpu_type});
    if (note.shape) job.cpus = std::max(asked.num_cpus, 1U);
  }
  return job;
}

}  // namespace shunt::plugin
