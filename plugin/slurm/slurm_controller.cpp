#include "plugin/slurm/slurm_controller.hpp"

#include <dlfcn.h>
#include <slurm/slurm_errno.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdlib>
#include <set>
#include <span>

#include "plugin/notes/placement.hpp"
#include "plugin/slurm/cluster_reader.hpp"
#include "plugin/slurm/pending_reason.hpp"
#include "plugin/slurm/queued_job.hpp"
#include "plugin/slurm/replies.hpp"
#include "plugin/slurm/slurm_call.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/status/user_ids.hpp"
#include "policy_core/support/text.hpp"

extern "C" slurm_conf_t slurm_conf;

namespace shunt::plugin {
namespace {

// slurmctld exports these two for its own plugins. They are looked up, not linked, so that a Slurm
// without them would still load Shunt, which would then rely on its polls alone.
std::atomic<const std::time_t*> last_part_update = nullptr;
std::atomic<void* (*)(const char*)> find_part_record = nullptr;

/// This machine's position among the SlurmctldHost lines; 0 is the primary. So is, to Slurm
/// too, each host of a list on the first line: an outside tool then runs only one of them.
int find_rank() {
  std::array<char, HOST_NAME_MAX + 1> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  const std::string_view full = buffer.data();
  const std::string_view brief = full.substr(0, full.find('.'));
  for (std::uint32_t rank = 0; rank < slurm_conf.control_cnt; ++rank) {
    const std::string_view host = text_of(slurm_conf.control_machine[rank]);
    if (host == full || host == brief) return static_cast<int>(rank);
  }
  return 0;
}

/// Throws unless the controller has answered.
UpdateResult result_of_update(int result) {
  constexpr int kEndOfControllerErrors = 4000;
  const int code = result == SLURM_ERROR ? errno : result;
  if (result == SLURM_SUCCESS) return {};
  if (code == ESLURM_JOB_NOT_PENDING || code == ESLURM_JOB_FINISHED ||
      code == ESLURM_INVALID_JOB_ID || code == ESLURM_TRANSITION_STATE_NO_UPDATE) {
    return {UpdateResult::Kind::overtaken};
  }
  // Another plugin that refuses a request often gives no cause.
  const bool answered = code == SLURM_ERROR || code == EAGAIN ||
                        (code >= ESLURM_INVALID_PARTITION_NAME && code < kEndOfControllerErrors);
  if (!answered) check_call(result, "updating it");
  return {UpdateResult::Kind::refused, std::string(text_of(slurm_strerror(code)))};
}

int load_one_job(job_info_msg_t** reply, JobId id) {
  // Slurm 25.11 and later take the id in a structure.
  const auto call = [&]<typename Id>(int (*load_job)(job_info_msg_t**, Id, std::uint16_t)) {
    if constexpr (std::is_integral_v<Id>) {
      return load_job(reply, id, SHOW_ALL | SHOW_LOCAL);
    } else {
      Id step{};
      step.job_id = id;
      step.step_id = step.step_het_comp = NO_VAL;
      return load_job(reply, step, SHOW_ALL | SHOW_LOCAL);
    }
  };
  return call(slurm_load_job);
}

class SlurmController : public Controller {
 public:
  Seconds now() const override { return std::chrono::system_clock::now().time_since_epoch(); }

  std::time_t partitions_stamp() const override {
    const std::time_t* stamp = last_part_update;
    return stamp != nullptr ? __atomic_load_n(stamp, __ATOMIC_RELAXED) : 0;
  }

  std::optional<bool> has_partition(const std::string& name) const override {
    return slurm_has_partition(name.c_str());
  }

  void log_info(const std::string& line) override { slurm_info("%s", line.c_str()); }
  void log_error(const std::string& line) override { slurm_error("%s", line.c_str()); }

  bool is_backup() const override { return rank_ > 0; }

  bool is_outranked() override {
    for (int rank = 0; rank < rank_; ++rank) {
      if (slurm_ping(rank) == SLURM_SUCCESS) return true;
    }
    return false;
  }

  bool is_listening() override { return slurm_ping(rank_) == SLURM_SUCCESS; }

  ClusterReading read_cluster(const Cluster& configured) override {
    ClusterReading reading{cluster_reader_.read(configured)};
    cluster_ = reading.view.cluster;
    nodes_in_since_ = reading.view.awaits_nodes ? kUnlimited : std::min(nodes_in_since_, now());
    for (const NodeGroup& group : cluster_.groups) reading.nodes += group.hosts.size();
    return reading;
  }

  std::vector<QueuedJob> read_jobs() override {
    const auto reply = load(slurm_load_jobs, free_jobs, "reading jobs");
    with_endless_jobs_.clear();
    for (const slurm_job_info_t& record : std::span(reply->job_array, reply->record_count)) {
      if (!is_endless(record)) continue;
      for (const std::string_view name : split(text_of(record.partition), ','))
        with_endless_jobs_.emplace(name);
    }
    return translate(*reply);
  }

  std::vector<QueuedJob> read_job(const JobId& id) override {
    job_info_msg_t* message = nullptr;
    const int result = load_one_job(&message, id);
    if (result != SLURM_SUCCESS &&
        (result == SLURM_ERROR ? errno : result) == ESLURM_INVALID_JOB_ID)
      return {};
    check_call(result, "reading a job");
    const Reply<job_info_msg_t> reply(message, free_jobs);
    return reply ? translate(*reply) : std::vector<QueuedJob>();
  }

  UpdateResult update_job(const JobUpdate& update) override {
    job_desc_msg_t request;
    slurm_init_job_desc_msg(&request);
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
    request.step_id.job_id = update.id;
#else
    request.job_id = update.id;
#endif
    request.alloc_resp_port = kSentByShunt;
    request.user_id = update.as_user.value_or(request.user_id);
    write_placement(update.placement, request);
    if (update.admin_comment) set_field(request.admin_comment, *update.admin_comment);
    if (update.site_factor) {
      request.site_factor = static_cast<std::uint32_t>(
          std::clamp<std::int64_t>(NICE_OFFSET + *update.site_factor, 0, NO_VAL - 1));
    }
    const int result = slurm_update_job(&request);
    const int cause = errno;
    for (char** field :
         {&request.partition, &request.qos, &request.admin_comment, &request.exc_nodes}) {
      clear_field(*field);
    }
    errno = cause;
    return result_of_update(result);
  }

  std::optional<UserId> find_user(const std::string& name) override { return look_up_user(name); }

 private:
  std::vector<QueuedJob> translate(const job_info_msg_t& reply) const {
    const Seconds time = now();
    std::vector<QueuedJob> jobs;
    jobs.reserve(reply.record_count);
    for (const slurm_job_info_t& record : std::span(reply.job_array, reply.record_count)) {
      QueuedJob& job =
          jobs.emplace_back(to_queued_job(record, cluster_, cluster_reader_.directory(), time));
      if (job.pending != Pending::stuck) continue;
      // Or every restart would send all routed jobs home.
      const bool awaited_nodes = missed_nodes_before(record, nodes_in_since_);
      if (awaited_nodes || (is_planned_never(record, time) && may_be_behind_endless_job(job)))
        job.pending = Pending::turn;
    }
    return jobs;
  }

  /// Such a job may be in any partition that shares nodes with the job's. To be wrong about that
  /// does no harm to a job that lists its home.
  bool may_be_behind_endless_job(const QueuedJob& job) const {
    const auto note = find_note(job.admin_comment);
    const bool lists_home = note && lists(job.partitions, note->home);
    return std::ranges::any_of(with_endless_jobs_, [&](const std::string& name) {
      return lists_home || lists(job.partitions, name);
    });
  }

  std::set<std::string> with_endless_jobs_;  ///< Partitions.
  ClusterReader cluster_reader_;
  Cluster cluster_;
  Seconds nodes_in_since_ = kUnlimited;
  int rank_ = find_rank();
};

}  // namespace

void find_controller_symbols() noexcept {
  last_part_update = static_cast<const std::time_t*>(dlsym(RTLD_DEFAULT, "last_part_update"));
  find_part_record =
      reinterpret_cast<void* (*)(const char*)>(dlsym(RTLD_DEFAULT, "find_part_record"));
}

std::optional<bool> slurm_has_partition(const char* name) noexcept {
  const auto find = find_part_record.load();
  return find != nullptr ? std::optional(find(name) != nullptr) : std::nullopt;
}

std::unique_ptr<Controller> make_slurm_controller() { return std::make_unique<SlurmController>(); }

Environment find_environment() {
  std::string config_file(text_of(std::getenv("SHUNT_CONF")));
  if (config_file.empty()) {
    const std::string_view slurm_file = text_of(slurm_conf.slurm_conf);
    config_file = std::string(slurm_file.substr(0, slurm_file.rfind('/') + 1)) + "shunt.yaml";
  }
  return {config_file, std::string(text_of(slurm_conf.state_save_location)) + "/shunt",
          std::getenv("SHUNT_NO_BACKOFF") == nullptr};
}

}  // namespace shunt::plugin
