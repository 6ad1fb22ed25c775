#pragma once

#include <gmock/gmock.h>

#include <atomic>
#include <filesystem>
#include <functional>

#include "plugin/observer/observer.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/support/files.hpp"

namespace shunt::plugin {

/// A controller whose partitions have 8 CPUs each, and whose clock the test sets.
struct FakeController : Controller {
  static constexpr double kStart = 1.7e9;

  Seconds now() const override {
    if (clock_fails) throw std::bad_alloc();
    // Relaxed, like the real clock: ThreadSanitizer would take anything else for synchronisation.
    return Seconds{clock.load(std::memory_order_relaxed)};
  }
  std::time_t partitions_stamp() const override { return stamp; }
  std::optional<bool> has_partition(const std::string& name) const override {
    return name != "auto";
  }
  void log_info(const std::string& /*line*/) override {}
  void log_error(const std::string& line) override { errors.push_back(line); }
  bool is_backup() const override { return false; }
  bool is_outranked() override { return false; }
  bool is_listening() override { return true; }

  ClusterReading read_cluster(const Cluster& configured) override {
    ClusterReading reading;
    for (const Partition& partition : configured.partitions) {
      Partition& added = add_partition(reading.view.cluster, partition.name, 8, partition.speed);
      added.up = partition.name != down;
      added.is_default = partition.name == default_partition;
      added.max_time = partition.max_time;
      added.overflow = partition.overflow;
    }
    return reading;
  }
  std::vector<QueuedJob> read_jobs() override { return on_read_jobs(); }
  std::vector<QueuedJob> read_job(const JobId& id) override {
    std::vector<QueuedJob> jobs = read_jobs();
    std::erase_if(jobs, [&](const QueuedJob& job) { return job.id != id && job.submission != id; });
    return jobs;
  }
  UpdateResult update_job(const JobUpdate& update) override { return on_update(update); }
  std::optional<UserId> find_user(const std::string& name) override {
    return users.contains(name) ? std::optional(users[name]) : std::nullopt;
  }

  void advance(double seconds) { clock.fetch_add(seconds, std::memory_order_relaxed); }

  std::atomic<double> clock = kStart;
  bool clock_fails = false;
  std::time_t stamp = 0;
  std::string down;
  std::string default_partition;
  std::map<std::string, UserId> users;
  std::vector<std::string> errors;
  std::function<std::vector<QueuedJob>()> on_read_jobs = [] { return std::vector<QueuedJob>(); };
  std::function<UpdateResult(const JobUpdate&)> on_update = [](auto&) { return UpdateResult{}; };
};

/// A request as slurmctld hands it over, with strings from Slurm's allocator.
struct Request : job_desc_msg_t {
  explicit Request(std::uint32_t minutes, const char* partitions = nullptr) : job_desc_msg_t{} {
    slurm_init_job_desc_msg(this);
    user_id = group_id = 1000;
    min_cpus = 1;
    het_job_offset = NO_VAL;
    time_limit = minutes;
    partition = slurm_xstrdup(partitions);
  }
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  ~Request() {
    clear_field(partition);
    clear_field(admin_comment);
    clear_field(qos);
  }
};

/// What a poll shows of a request that has passed the gate.
inline QueuedJob queued(const job_desc_msg_t& job, JobId id, Seconds now) {
  return {
      .id = id,
      .submission = id,
      .user = job.user_id,
      .cpus = job.min_cpus,
      .time_limit = std::chrono::minutes{job.time_limit},
      .site_factor = job.site_factor == NO_VAL ? 0 : std::int64_t{job.site_factor} - NICE_OFFSET,
      .submit = now,
      .partitions = std::string(text_of(job.partition)),
      .admin_comment = std::string(text_of(job.admin_comment)),
      .needs = std::make_shared<const JobNeeds>()};
}

/// Does to the job what Slurm would.
inline UpdateResult carry_out(const JobUpdate& update, QueuedJob& job) {
  const Placement& placement = update.placement;
  if (!placement.partitions.empty()) job.partitions = placement.partitions;
  if (placement.limit_minutes) job.time_limit = std::chrono::minutes{*placement.limit_minutes};
  job.least_minutes = placement.least_minutes.value_or(job.least_minutes);
  job.qos = placement.qos.value_or(job.qos);
  job.site_factor = update.site_factor.value_or(job.site_factor);
  job.admin_comment = update.admin_comment.value_or(job.admin_comment);
  return {};
}

/// An observer over a fake controller, with a folder of its own.
class FakeSite : public ::testing::Test {
 public:
  FakeSite() {
    std::string pattern = ::testing::TempDir() + "shunt-XXXXXX";
    folder = mkdtemp(pattern.data());
    load_plugin(std::make_unique<FakeController>());
  }
  ~FakeSite() override { std::filesystem::remove_all(folder); }

  void load_plugin(std::unique_ptr<FakeController> owned) {
    controller = owned.get();
    observer =
        std::make_shared<Observer>(Environment{folder + "/shunt.yaml", folder}, std::move(owned));
  }
  void write_config(const std::string& text) const {
    replace_file(folder + "/shunt.yaml",
                 "version: 1\npartitions: [{name: a}, {name: b, speed: 0.5}]\n" + text);
  }
  void step_after(double seconds) const {
    controller->advance(seconds);
    observer->step();
  }
  /// The partitions that a job is left with.
  std::string submit(std::uint32_t minutes, const char* partitions = nullptr) const {
    Request job(minutes, partitions);
    observer->gate().submit(job, nullptr);
    return std::string(text_of(job.partition));
  }
  /// Lets polls show `jobs`, whose ids count from 1, and updates change them.
  void serve(std::vector<QueuedJob>& jobs) const {
    controller->on_read_jobs = [&jobs] { return jobs; };
    controller->on_update = [&jobs](const JobUpdate& update) {
      return carry_out(update, jobs.at(update.id - 1));
    };
  }
  Status status() const { return decode_status(read_file(folder + "/status.json", 1U << 20U), ""); }

  /// A job of ten minutes that Shunt has routed to a.
  static QueuedJob waiting_job(JobId id) {
    return {.id = id,
            .submission = id,
            .time_limit = std::chrono::minutes{10},
            .submit = Seconds{FakeController::kStart},
            .partitions = "a",
            .admin_comment = "shunt: a by reverse (home partition; size 10m)",
            .needs = std::make_unique<const JobNeeds>()};
  }
  static std::vector<QueuedJob> waiting_jobs(JobId count) {
    std::vector<QueuedJob> jobs;
    for (JobId id = 1; id <= count; ++id) jobs.push_back(waiting_job(id));
    return jobs;
  }

  std::string folder;
  FakeController* controller = nullptr;
  std::shared_ptr<Observer> observer;
};

/// Slurm 25.11 has moved the field.
inline void set_job_id(job_desc_msg_t& update, JobId id) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  update.step_id.job_id = id;
#else
  update.job_id = id;
#endif
}

}  // namespace shunt::plugin
