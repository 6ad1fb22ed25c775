#pragma once

#include <cstdint>
#include <ctime>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugin/translation/cluster_translation.hpp"
#include "shunt/job.hpp"

namespace shunt::plugin {

using JobId = std::uint32_t;
using UserId = std::uint32_t;

/// One record of the controller's queue. A pending array is one record.
struct QueuedJob {
  JobId id = 0;
  JobId submission = 0;  ///< The array's id, or else `id`.
  UserId user = 0;
  JobPhase phase = JobPhase::waiting;
  bool blocked = false;  ///< Pending for a hold, a dependency or a limit, not for CPUs.
  bool misfit = false;   ///< Pending because Slurm finds that it does not fit its partition.
  bool requeued = false;
  std::uint32_t cpus = 1;
  std::uint32_t array_tasks = 1;
  std::optional<Seconds> time_limit;  ///< As it stands, stretch included.
  Seconds submit{};
  Seconds start{};
  Seconds end{};
  std::string partitions;  ///< Separated by commas. Once it has started, the first is where.
  std::string admin_comment;
  /// Only for a pending job that Shunt has commented on and that Slurm would let it update.
  std::shared_ptr<const JobNeeds> needs;
};

struct JobMove {
  JobId id = 0;
  JobId submission = 0;
  std::string partitions;
  std::optional<std::uint32_t> limit_minutes;
  std::string admin_comment;
};

struct ClusterReading {
  ClusterView view;
  std::string default_partition;
  std::size_t nodes = 0;
};

/// All that the plugin needs of slurmctld and of the machine.
class Controller {
 public:
  virtual ~Controller() = default;

  /// Unix time.
  virtual Seconds now() const = 0;
  /// Changes whenever a partition does. Constant if this Slurm does not tell.
  virtual std::time_t partitions_stamp() const = 0;
  /// Only for a callback, which holds the partition lock. Nothing if this Slurm does not tell.
  virtual std::optional<bool> has_partition(const std::string& name) const = 0;

  // The rest is for the observer. It may block, and throws std::exception on failure.

  virtual void log_info(const std::string& line) = 0;
  virtual void log_error(const std::string& line) = 0;
  virtual bool is_backup() const = 0;
  /// Whether a controller that takes precedence over this one answers.
  virtual bool is_outranked() = 0;
  virtual bool is_listening() = 0;
  virtual ClusterReading read_cluster(const Cluster& configured) = 0;
  virtual std::vector<QueuedJob> read_jobs() = 0;
  virtual void move_job(const JobMove& move) = 0;
  virtual std::optional<UserId> find_user(const std::string& name) = 0;
};

}  // namespace shunt::plugin
