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
  Pending pending = Pending::turn;
  JobKind kind = JobKind::ordinary;
  bool requeued = false;
  bool accrues = false;  ///< Whether its age counts towards its priority.
  std::uint32_t cpus = 1;
  std::uint32_t array_tasks = 1;
  std::optional<Seconds> time_limit;  ///< As it stands, stretch included.
  std::uint32_t least_minutes = 0;    ///< The same for --time-min; zero if it has none.
  std::int64_t site_factor = 0;       ///< In points.
  Seconds submit{};
  Seconds eligible{};
  Seconds start{};
  Seconds end{};
  Seconds suspended{};     ///< For how long in all.
  std::string partitions;  ///< Separated by commas. Once it has started, the first is where.
  std::string qos;
  std::string name;
  std::string comment;
  std::string admin_comment;
  /// As the user asked. Only for a waiting job whose note names partitions.
  std::shared_ptr<const JobNeeds> needs;
  /// Its index in its array. Of the record that holds the array's other tasks, the lowest.
  std::optional<std::uint32_t> task;
  bool holds_other_tasks = false;
  bool uses_gpus = false;
};

/// What decides where a job runs, and for how long. What is empty stays as it is.
struct Placement {
  std::string partitions;
  std::optional<std::uint32_t> limit_minutes;
  std::optional<std::uint32_t> least_minutes;
  std::optional<std::string> qos;  ///< "" is the user's default.
  std::string excluded_nodes;

  bool operator==(const Placement&) const = default;
};

/// One call to the controller. With nothing in it, Slurm still works out the job's priority anew.
struct JobUpdate {
  JobId id = 0;
  Placement placement;
  /// If set, Slurm treats the request as this user's own, who may change none of what follows.
  std::optional<UserId> as_user;
  std::optional<std::int64_t> site_factor;
  std::optional<std::string> admin_comment;
};

struct UpdateResult {
  enum class Kind : std::uint8_t {
    done,
    overtaken,  ///< The job has started, ended or been edited.
    refused,
  };

  Kind kind = Kind::done;
  std::string why;
};

struct ClusterReading {
  ClusterView view;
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
  /// The records of one job or array; none if Slurm has forgotten it.
  virtual std::vector<QueuedJob> read_job(const JobId& id) = 0;
  /// Throws only if there was no answer.
  virtual UpdateResult update_job(const JobUpdate& update) = 0;
  virtual std::optional<UserId> find_user(const std::string& name) = 0;
};

}  // namespace shunt::plugin
