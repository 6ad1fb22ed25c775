#include "plugin/translation/job_translation.hpp"

#include <algorithm>
#include <utility>

#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

/// Zero for Slurm's "not set" and "infinite".
std::uint32_t stated(std::uint16_t value) { return value >= NO_VAL16 ? 0 : value; }
std::uint32_t stated(std::uint32_t value) { return value >= NO_VAL ? 0 : value; }

std::uint32_t array_tasks_of(const job_desc_msg_t& job) {
  return job.array_inx == nullptr ? 1 : count_array_tasks(job.array_inx).value_or(1);
}

/// Calls `use` with each GRES in one of the request's TRES strings.
template <typename Use>
void for_each_gres(const char* field, JobNeeds& needs, Use use) {
  for (std::string_view rest = text_of(field); !rest.empty();) {
    const std::string_view item = take_item(rest, ",;");
    // Since 23.02, --cpus-per-task shows up here as well.
    if (item.starts_with("cpu=") || item.starts_with("cpu:")) continue;
    auto parsed = parse_gres_list(item);
    if (!parsed) {
      needs.unverifiable = "this form of GRES";
      return;
    }
    for (Gres& gres : *parsed) use(std::move(gres));
  }
}

template <typename Job>
void read_gres(const Job& job, JobNeeds& needs) {
  using Per = GresRequest::Per;
  for (const auto& [field, scope] :
       {std::pair(job.tres_per_job, Per::job), std::pair(job.tres_per_node, Per::node),
        std::pair(job.tres_per_socket, Per::socket), std::pair(job.tres_per_task, Per::task)}) {
    for_each_gres(field, needs, [&, per = scope](Gres gres) {
      needs.gres.push_back({std::move(gres), per});
    });
  }
  const auto per_gpu = [&](const char* field) {
    std::uint64_t amount = 0;
    for_each_gres(field, needs, [&](const Gres& gres) {
      if (gres.name != kGpu) needs.unverifiable = "CPUs or memory per GRES other than GPUs";
      amount = gres.count;
    });
    return amount;
  };
  needs.cpus_per_gpu =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(per_gpu(job.cpus_per_tres), UINT32_MAX));
  needs.memory_per_gpu_mb = per_gpu(job.mem_per_tres);
  // --mem-per-gpu=0 means all of a node's memory.
  if (job.mem_per_tres != nullptr && needs.memory_per_gpu_mb == 0) needs.all_memory = true;
  needs.tasks_per_gpu = stated(job.ntasks_per_tres);
}

void read_memory(std::uint64_t field, JobNeeds& needs) {
  if (field == NO_VAL64) return;
  const std::uint64_t megabytes = field & ~MEM_PER_CPU;
  ((field & MEM_PER_CPU) != 0 ? needs.memory_per_cpu_mb : needs.memory_per_node_mb) = megabytes;
  if (megabytes == 0) needs.all_memory = true;
}

/// A request whose effect on the choice of nodes Shunt does not model; empty if there is none.
template <typename Job>
std::string_view unmodelled_option(const Job& job, const JobNeeds& needs, std::uint32_t cpus,
                                   const Directory* directory) {
  if (stated(job.core_spec) != 0) return "--core-spec or --thread-spec";
  if (job.batch_features != nullptr) return "--batch";
  if (needs.qos.find(',') != std::string::npos) return "a list of QOS";
  if (stated(job.contiguous) != 0 && std::max(needs.min_nodes, needs.max_nodes) > 1)
    return "--contiguous";
  if ((job.bitflags & GRES_ENFORCE_BIND) != 0 && !needs.gres.empty() && cpus > 1) {
    return "--gres-flags=enforce-binding";
  }
  // Fields that only some releases have.
  if constexpr (requires { job.job_size_str; }) {
    if (job.job_size_str != nullptr) return "a list of node counts";
  }
  if constexpr (requires { job.segment_size; }) {
    if (stated(job.segment_size) != 0) return "--segment";
  }
  if constexpr (requires { job.extra; }) {
    if (job.extra != nullptr && directory != nullptr && directory->extra_constrains)
      return "--extra";
  }
  return needs.unverifiable;
}

/// The fields that a submission and a queued job have in common. `min_nodes` must be set.
template <typename Job>
void read_needs(const Job& job, std::uint32_t cpus, const Directory* directory, JobNeeds& needs) {
  if (job.account != nullptr) needs.account = lower_case(job.account);
  if (job.qos != nullptr) needs.qos = lower_case(job.qos);
  if (job.features != nullptr) needs.features = job.features;
  if (job.req_nodes != nullptr) needs.required_nodes = job.req_nodes;
  if (job.exc_nodes != nullptr) needs.excluded_nodes = job.exc_nodes;
  needs.exclusive = job.shared == JOB_SHARED_NONE;
  needs.max_nodes = stated(job.max_nodes);
  // One node is always contiguous.
  if (stated(job.contiguous) != 0 && needs.max_nodes == 0) needs.max_nodes = 1;
  needs.cpus_per_task = stated(job.cpus_per_task);
  needs.tasks_per_node = stated(job.ntasks_per_node);
  needs.tasks_per_socket = stated(job.ntasks_per_socket);
  needs.tasks_per_core = stated(job.ntasks_per_core);
  if (needs.tasks_per_core == 0 && directory != nullptr && directory->one_task_per_core) {
    needs.tasks_per_core = 1;
  }
  needs.min_cpus_per_node = stated(job.pn_min_cpus);
  needs.sockets_per_node = stated(job.sockets_per_node);
  needs.cores_per_socket = stated(job.cores_per_socket);
  needs.threads_per_core = stated(job.threads_per_core);
  needs.tmp_disk_mb = stated(job.pn_min_tmp_disk);
  read_gres(job, needs);
  needs.unverifiable = unmodelled_option(job, needs, cpus, directory);
}

/// `begin` is the earliest start that the user allows, or zero.
template <typename Job>
void read_time_bounds(const Job& job, Seconds now, std::time_t begin, JobNeeds& needs) {
  needs.earliest_start = std::max(now, Seconds{static_cast<double>(begin)});
  if (job.time_min == INFINITE) needs.min_time = kUnlimited;
  if (stated(job.time_min) != 0) needs.min_time = std::chrono::minutes{job.time_min};
  if (job.deadline == 0 || job.deadline == NO_VAL) return;
  needs.time_to_deadline = Seconds{static_cast<double>(job.deadline)} - *needs.earliest_start;
}

JobKind kind_of(const job_desc_msg_t& job, const Directory* directory) {
  if (!text_of(job.reservation).empty()) return JobKind::reserved;
  if ((job.bitflags & CRON_JOB) != 0) return JobKind::recurring;
  if (job.het_job_offset != NO_VAL) return JobKind::heterogeneous;
  // Its siblings would be given this cluster's partitions.
  const bool may_leave = directory != nullptr && !directory->federated_as.empty() &&
                         text_of(job.clusters) != directory->federated_as;
  return may_leave ? JobKind::federated : JobKind::ordinary;
}

void read_times(const job_desc_msg_t& job, Seconds now, JobRequest& request, JobNeeds& needs) {
  if (job.time_limit == INFINITE || job.time_limit == 0) {
    request.time_limit = kUnlimited;
  } else if (job.time_limit != NO_VAL) {
    request.time_limit = std::chrono::minutes{job.time_limit};
  }
  read_time_bounds(job, now, job.begin_time, needs);
  request.held =
      job.priority == 0 || !text_of(job.dependency).empty() || needs.earliest_start > now;
  // Slurm then fits the limit to the deadline, unless the partition has a default.
  if (needs.time_to_deadline && !request.time_limit)
    needs.unverifiable = "--deadline without --time";
}

/// What the owner of a pending job refers to.
struct PendingRequest {
  std::shared_ptr<const Directory> directory;
  std::string host;
  std::string partitions;
  JobNeeds needs;
};

/// One allocation, which the needs and the owner's shared_from_this() both keep alive.
struct PendingJob final : PendingRequest, JobOwner {
  PendingJob(PendingRequest request, const slurm_job_info_t& job)
      : PendingRequest(std::move(request)),
        JobOwner(*directory,
                 {.user = job.user_id,
                  .group = job.group_id,
                  .host = host,
                  .wants_licenses = job.licenses != nullptr,
                  .queued_in = partitions},
                 needs.account, needs.qos) {
    needs.submitter = this;
  }
};

}  // namespace

SubmitTally& submit_tally() {
  static constinit SubmitTally tally;
  return tally;
}

void tally_submission(const job_desc_msg_t& job) {
  submit_tally().add(job.user_id, array_tasks_of(job));
}

TranslatedJob::TranslatedJob(const job_desc_msg_t& job, const Directory* directory, Seconds now)
    : request_{.cpus = std::max(stated(job.min_cpus), 1U),
               .array_tasks = array_tasks_of(job),
               .needs = &needs_,
               .kind = kind_of(job, directory),
               .comment = text_of(job.comment),
               .name = text_of(job.name)} {
  needs_.interactive = job.script == nullptr;
  needs_.requeues = job.requeue != NO_VAL16
                        ? job.requeue != 0
                        : directory == nullptr || directory->requeues_by_default;
  needs_.min_nodes = stated(job.min_nodes);
  needs_.tasks = stated(job.num_tasks);
  read_memory(job.pn_min_memory, needs_);
  read_needs(job, request_.cpus, directory, needs_);
#ifdef JOB_IMPLICIT_MAX_NODES
  // From 26.05 the tasks stand in for a missing top of the node range, and must be within MaxNodes.
  if (needs_.max_nodes == 0) needs_.max_nodes = needs_.tasks;
#endif
  read_times(job, now, request_, needs_);
  if (directory == nullptr || directory->tests_preference) {
    needs_.preferred_features = text_of(job.prefer);
  }
  if (job.min_nodes == 0) needs_.unverifiable = "a job without nodes";
  if (job.task_dist != NO_VAL && (job.task_dist & SLURM_DIST_STATE_BASE) == SLURM_DIST_ARBITRARY) {
    needs_.unverifiable = "--distribution=arbitrary";
  }
  if (job.overcommit == 1) {
    needs_.unverifiable = "--overcommit";
  } else {
    request_.cpus = implied_cpus(request_);
  }
  if (directory == nullptr) return;
  const Origin origin{.user = job.user_id,
                      .group = job.group_id,
                      .host = text_of(job.alloc_node),
                      .wants_licenses = job.licenses != nullptr};
  needs_.submitter = &owner_.emplace(*directory, origin, needs_.account, needs_.qos);
}

std::shared_ptr<const JobNeeds> translate_needs(const slurm_job_info_t& job,
                                                std::shared_ptr<const Directory> directory,
                                                Seconds now, Amendments amended) {
  JobNeeds needs;
  needs.requeues = job.requeue != 0;
  needs.interactive = job.batch_flag == 0;
  needs.min_nodes = stated(job.num_nodes);
  // Slurm has filled in the rest from the partition that the job is in.
  if ((job.bitflags & JOB_NTASKS_SET) != 0) needs.tasks = stated(job.num_tasks);
  if ((job.bitflags & JOB_MEM_SET) != 0) read_memory(job.pn_min_memory, needs);
  read_needs(job, stated(job.num_cpus), directory.get(), needs);
  read_time_bounds(job, now, job.eligible_time == INFINITE ? 0 : job.eligible_time, needs);
  if (!amended.given_qos.empty()) {
    needs.given_qos = amended.given_qos;
    needs.qos.clear();
  }
  needs.gpu_type = GpuType::kept;
  for (GresRequest& request : needs.gres) {
    if (request.gres.name != kGpu || !request.gres.type.empty() || amended.dropped_gpu_type.empty())
      continue;
    request.gres.type = amended.dropped_gpu_type;
    needs.gpu_type = GpuType::dropped;
  }
  if (!directory) return std::make_shared<const JobNeeds>(std::move(needs));
  const auto pending = std::make_shared<PendingJob>(
      PendingRequest{std::move(directory), std::string(text_of(job.alloc_node)),
                     std::string(text_of(job.partition)), std::move(needs)},
      job);
  return {pending, &pending->needs};
}

}  // namespace shunt::plugin
