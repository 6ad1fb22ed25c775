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
  std::time_t partitions_stamp() const override { return 0; }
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
      add_partition(reading.view.cluster, partition.name, 8, partition.speed).up =
          partition.name != down;
    }
    return reading;
  }
  std::vector<QueuedJob> read_jobs() override { return on_read_jobs(); }
  void move_job(const JobMove& move) override { on_move(move); }
  std::optional<UserId> find_user(const std::string& /*name*/) override { return std::nullopt; }

  void advance(double seconds) { clock.fetch_add(seconds, std::memory_order_relaxed); }

  std::atomic<double> clock = kStart;
  bool clock_fails = false;
  std::string down;
  std::vector<std::string> errors;
  std::function<std::vector<QueuedJob>()> on_read_jobs = [] { return std::vector<QueuedJob>(); };
  std::function<void(const JobMove&)> on_move = [](const JobMove&) {};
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
  }
};

/// An observer over a fake controller, with a folder of its own.
class FakeSite : public testing::Test {
 public:
  FakeSite() {
    std::string pattern = testing::TempDir() + "shunt-XXXXXX";
    folder = mkdtemp(pattern.data());
    auto owned = std::make_unique<FakeController>();
    controller = owned.get();
    observer =
        std::make_shared<Observer>(Locations{folder + "/shunt.yaml", folder}, std::move(owned));
  }
  ~FakeSite() override { std::filesystem::remove_all(folder); }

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
  FakeController* controller;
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
