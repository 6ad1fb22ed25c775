#include "plugin/slurm/queued_job.hpp"

#include <algorithm>

#include "plugin/translation/job_translation.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/status/job_note.hpp"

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

bool is_misfit(const slurm_job_info_t& record) {
  const std::uint32_t reason = record.state_reason;
  return reason == WAIT_PART_TIME_LIMIT || reason == WAIT_PART_NODE_LIMIT ||
         reason == WAIT_PART_CONFIG || reason == FAIL_BAD_CONSTRAINTS;
}

bool waits_for_cpus(const slurm_job_info_t& record) {
  const std::uint32_t reason = record.state_reason;
  return record.priority != 0 && (reason == WAIT_NO_REASON || reason == WAIT_PRIORITY ||
                                  reason == WAIT_RESOURCES || reason == WAIT_NODE_NOT_AVAIL ||
                                  reason == WAIT_PART_DOWN || reason == WAIT_PART_INACTIVE);
}

}  // namespace

QueuedJob to_queued_job(const slurm_job_info_t& record,
                        const std::shared_ptr<const Directory>& directory) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  const JobId id = record.step_id.job_id;
#else
  const JobId id = record.job_id;
#endif
  QueuedJob job{.id = id,
                .submission = record.array_job_id != 0 ? record.array_job_id : id,
                .user = record.user_id,
                .phase = phase_of(record),
                .requeued = record.restart_cnt > 0,
                .cpus = record.num_cpus != NO_VAL ? std::max(record.num_cpus, 1U) : 1,
                .submit = unix_time(record.submit_time),
                .start = unix_time(record.start_time),
                .end = unix_time(record.end_time),
                .partitions = std::string(text_of(record.partition)),
                .admin_comment = std::string(text_of(record.admin_comment))};
  if (record.array_bitmap != nullptr) {
    job.array_tasks =
        static_cast<std::uint32_t>(std::max(1, slurm_bit_set_count(record.array_bitmap)));
  }
  if (record.time_limit == INFINITE) {
    job.time_limit = kUnlimited;
  } else if (record.time_limit != NO_VAL) {
    job.time_limit = std::chrono::minutes{record.time_limit};
  }
  if (job.phase == JobPhase::waiting) {
    job.blocked = !waits_for_cpus(record);
    job.misfit = is_misfit(record);
    if ((record.bitflags & CRON_JOB) == 0 && text_of(record.resv_name).empty() &&
        find_note(job.admin_comment)) {
      job.needs = translate_needs(record, directory);
    }
  }
  return job;
}

}  // namespace shunt::plugin
