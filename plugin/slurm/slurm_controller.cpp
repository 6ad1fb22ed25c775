#include "plugin/slurm/slurm_controller.hpp"

#include <dlfcn.h>
#include <pwd.h>
#include <slurm/slurm_errno.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <climits>
#include <cstdlib>
#include <span>

#include "plugin/slurm/cluster_reader.hpp"
#include "plugin/slurm/queued_job.hpp"
#include "plugin/slurm/replies.hpp"
#include "plugin/slurm/slurm_call.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/support/text.hpp"

extern "C" slurm_conf_t slurm_conf;

namespace shunt::plugin {
namespace {

// slurmctld exports these two for its own plugins. They are looked up, not linked, so that a Slurm
// without them would still load Shunt, which would then rely on its polls alone.
std::atomic<const std::time_t*> last_part_update = nullptr;
std::atomic<void* (*)(const char*)> find_part_record = nullptr;

/// This machine's position among the SlurmctldHost lines; 0 is the primary.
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
    const Cluster& cluster = reading.view.cluster;
    for (const NodeGroup& group : cluster.groups) reading.nodes += group.hosts.size();
    for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
      const auto home = std::ranges::find_if(*list, &Partition::is_default);
      if (home != list->end()) reading.default_partition = home->name;
    }
    return reading;
  }

  std::vector<QueuedJob> read_jobs() override {
    const auto reply = load(slurm_load_jobs, free_jobs, "reading jobs");
    std::vector<QueuedJob> jobs;
    jobs.reserve(reply->record_count);
    for (const slurm_job_info_t& record : std::span(reply->job_array, reply->record_count)) {
      jobs.push_back(to_queued_job(record, cluster_reader_.directory()));
    }
    return jobs;
  }

  void move_job(const JobMove& move) override {
    JobMove fields = move;  // Slurm's request is not const.
    job_desc_msg_t update;
    slurm_init_job_desc_msg(&update);
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
    update.step_id.job_id = move.id;
#else
    update.job_id = move.id;
#endif
    update.partition = fields.partitions.data();
    update.admin_comment = fields.admin_comment.data();
    update.time_limit = move.limit_minutes.value_or(NO_VAL);
    check_call(slurm_update_job(&update), "updating it");
  }

  std::optional<UserId> find_user(const std::string& name) override {
    std::vector<char> buffer(kUserRecordBytes);
    passwd record{};
    passwd* found = nullptr;
    getpwnam_r(name.c_str(), &record, buffer.data(), buffer.size(), &found);
    if (found != nullptr) return found->pw_uid;
    UserId id = 0;
    const char* last = name.data() + name.size();
    const auto [end, error] = std::from_chars(name.data(), last, id);
    return error == std::errc{} && end == last ? std::optional(id) : std::nullopt;
  }

 private:
  static constexpr std::size_t kUserRecordBytes = 1U << 16U;

  ClusterReader cluster_reader_;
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

Locations find_locations() {
  std::string config_file(text_of(std::getenv("SHUNT_CONF")));
  if (config_file.empty()) {
    const std::string_view slurm_file = text_of(slurm_conf.slurm_conf);
    config_file = std::string(slurm_file.substr(0, slurm_file.rfind('/') + 1)) + "shunt.yaml";
  }
  return {config_file, std::string(text_of(slurm_conf.state_save_location)) + "/shunt"};
}

}  // namespace shunt::plugin
