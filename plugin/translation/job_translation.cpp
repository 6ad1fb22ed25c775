#include "plugin/translation/job_translation.hpp"

#include <algorithm>
#include <utility>

#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/slurm/request_rules.hpp"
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

/// The options that a submission and a queued job have in common. `begin` is the earliest start
/// that the user allows, or zero.
template <typename Job>
RequestOptions common_options_of(const Job& job, std::time_t begin) {
  RequestOptions options{.begin = Seconds{static_cast<double>(begin)},
                         .specialises_cores = stated(job.core_spec) != 0,
                         .batch_features = job.batch_features != nullptr,
                         .contiguous = stated(job.contiguous) != 0,
                         .enforces_binding = (job.bitflags & GRES_ENFORCE_BIND) != 0};
  if (job.deadline != 0 && job.deadline != NO_VAL) {
    options.deadline = Seconds{static_cast<double>(job.deadline)};
  }
  if (job.requeue != NO_VAL16) options.requeue = job.requeue != 0;
  // Fields that only some releases have.
  if constexpr (requires { job.job_size_str; })
    options.lists_node_counts = job.job_size_str != nullptr;
  if constexpr (requires { job.segment_size; }) options.segment = stated(job.segment_size) != 0;
  if constexpr (requires { job.extra; }) options.extra = job.extra != nullptr;
  return options;
}

RequestOptions submitted_options_of(const job_desc_msg_t& job) {
  RequestOptions options = common_options_of(job, job.begin_time);
  options.reservation = !text_of(job.reservation).empty();
  options.recurring = (job.bitflags & CRON_JOB) != 0;
  options.heterogeneous = job.het_job_offset != NO_VAL;
  options.clusters = text_of(job.clusters);
  options.prefer = text_of(job.prefer);
  options.held_or_dependent = job.priority == 0 || !text_of(job.dependency).empty();
  options.overcommit = job.overcommit == 1;
  options.arbitrary_distribution =
      job.task_dist != NO_VAL && (job.task_dist & SLURM_DIST_STATE_BASE) == SLURM_DIST_ARBITRARY;
  return options;
}

/// The fields that a submission and a queued job have in common.
template <typename Job>
void read_needs(const Job& job, JobNeeds& needs) {
  if (job.account != nullptr) needs.account = lower_case(job.account);
  if (job.qos != nullptr) needs.qos = lower_case(job.qos);
  if (job.features != nullptr) needs.features = job.features;
  if (job.req_nodes != nullptr) needs.required_nodes = job.req_nodes;
  if (job.exc_nodes != nullptr) needs.excluded_nodes = job.exc_nodes;
  needs.exclusive = job.shared == JOB_SHARED_NONE;
  needs.max_nodes = stated(job.max_nodes);
  needs.cpus_per_task = stated(job.cpus_per_task);
  needs.tasks_per_node = stated(job.ntasks_per_node);
  needs.tasks_per_socket = stated(job.ntasks_per_socket);
  needs.tasks_per_core = stated(job.ntasks_per_core);
  needs.min_cpus_per_node = stated(job.pn_min_cpus);
  needs.sockets_per_node = stated(job.sockets_per_node);
  needs.cores_per_socket = stated(job.cores_per_socket);
  needs.threads_per_core = stated(job.threads_per_core);
  needs.tmp_disk_mb = stated(job.pn_min_tmp_disk);
  read_gres(job, needs);
  if (job.time_min == INFINITE) needs.min_time = kUnlimited;
  if (stated(job.time_min) != 0) needs.min_time = std::chrono::minutes{job.time_min};
}

std::optional<Seconds> stated_limit_of(const job_desc_msg_t& job) {
  if (job.time_limit == NO_VAL) return std::nullopt;
  if (job.time_limit == INFINITE || job.time_limit == 0) return kUnlimited;
  return std::chrono::minutes{job.time_limit};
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
               .time_limit = stated_limit_of(job),
               .array_tasks = array_tasks_of(job),
               .comment = text_of(job.comment),
               .name = text_of(job.name)} {
  needs_.interactive = job.script == nullptr;
  needs_.min_nodes = stated(job.min_nodes);
  needs_.tasks = stated(job.num_tasks);
  read_memory(job.pn_min_memory, needs_);
  read_needs(job, needs_);
#ifdef JOB_IMPLICIT_MAX_NODES
  // From 26.05 the tasks stand in for a missing top of the node range, and must be within MaxNodes.
  if (needs_.max_nodes == 0) needs_.max_nodes = needs_.tasks;
#endif
  if (job.min_nodes == 0) needs_.unverifiable = "a job without nodes";
  finish_request(submitted_options_of(job), directory, now, request_, needs_);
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
  needs.interactive = job.batch_flag == 0;
  needs.min_nodes = stated(job.num_nodes);
  // Slurm has filled in the rest from the partition that the job is in.
  if ((job.bitflags & JOB_NTASKS_SET) != 0) needs.tasks = stated(job.num_tasks);
  if ((job.bitflags & JOB_MEM_SET) != 0) read_memory(job.pn_min_memory, needs);
  read_needs(job, needs);
  finish_needs(common_options_of(job, job.eligible_time == INFINITE ? 0 : job.eligible_time),
               stated(job.num_cpus), directory.get(), now, needs);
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
