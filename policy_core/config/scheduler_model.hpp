#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "policy_core/eligibility/submitter.hpp"
#include "shunt/config.hpp"

// docs/replay.md describes these as configuration keys. The defaults are Slurm's.
namespace shunt {

/// What Slurm counts, limits and bills. Memory is in megabytes.
struct Tres {
  enum Kind : std::uint8_t { jobs, cpus, nodes, memory, gpus };
  static constexpr std::size_t kKinds = 5;

  std::array<double, kKinds> amounts{};

  double& operator[](std::size_t kind) { return amounts[kind]; }
  double operator[](std::size_t kind) const { return amounts[kind]; }
  bool operator==(const Tres&) const = default;
};

inline constexpr double kNoCap = std::numeric_limits<double>::infinity();
inline constexpr Tres kNoCaps{{kNoCap, kNoCap, kNoCap, kNoCap, kNoCap}};
inline constexpr std::uint32_t kAnyDepth = std::numeric_limits<std::uint32_t>::max();

/// The rest of priority/multifactor, beside PriorityWeights.
struct PriorityFactors {
  double job_size = 0;
  double partition = 0;
  double qos = 0;
  double association = 0;
  Tres tres;
  bool favor_small = false;
  bool size_relative_to_time = false;
  bool fair_tree = true;
  bool bill_largest = false;  ///< MAX_TRES
  Seconds period{300};
  bool raw_tres = false;  ///< NO_NORMAL_TRES: amounts are not divided by the partition's.
};

struct BackfillSettings {
  bool enabled = true;
  Seconds interval{30};  ///< Zero: at every event, in place of the quick pass.
  Seconds window = std::chrono::days{1};
  Seconds resolution{60};
  std::uint32_t max_job_test = 500;  ///< A job counts once for each of its partitions.
  std::uint32_t max_job_part = kAnyDepth;
  std::uint32_t max_job_user = kAnyDepth;
  std::uint32_t max_job_user_part = kAnyDepth;
  std::uint32_t max_job_assoc = kAnyDepth;
  std::uint32_t max_job_start = kAnyDepth;
  std::uint32_t reservations = kAnyDepth;  ///< In each partition. Later jobs may only start.
  bool one_reservation_per_job = false;    ///< Only in the first partition that it is tested in.
};

/// Under `tier`, PartitionTerms::preemptible says what becomes of a partition's jobs.
struct PreemptionSettings {
  enum class Basis : std::uint8_t { tier, qos, nothing };

  Basis by = Basis::tier;
  Preemption mode = Preemption::requeue;  ///< For a QOS that has none of its own.
  Seconds exempt_time{};                  ///< How long a job is safe after its start.
  bool youngest_first = false;
};

struct ScheduledPartition {
  std::string name;
  std::uint16_t tier = 1;
  double job_factor = 1;
  std::string qos;
};

struct ScheduledQos {
  std::string name;
  double priority = 0;
  double usage_factor = 1;
  bool overrides_partition = false;
  Tres total = kNoCaps;
  Tres per_user = kNoCaps;
  Tres per_account = kNoCaps;
  std::vector<std::string> preempts;       ///< The names of other QOS, never in a circle.
  std::optional<Preemption> preempt_mode;  ///< What becomes of its own jobs.
  bool lifts_partition_limits = false;     ///< Its jobs may pass a MaxTime, MinNodes or MaxNodes.
  std::vector<AccountingLimit> per_job;
  /// Under preemption by QOS, higher than that of every QOS that it may preempt. Otherwise 0.
  std::uint32_t preemption_level = 0;
};

/// An account, or a user in an account.
struct ScheduledAssociation {
  std::string name;
  std::string parent;                ///< An account; empty for the root.
  std::optional<double> shares = 1;  ///< Nothing for Fairshare=parent.
  double usage = 0;                  ///< Decayed, in billed seconds, as of the log's end.
  std::optional<double> priority;    ///< Inherited from the parent, like `max_jobs` and `qos`.
  std::optional<double> max_jobs;
  std::string qos;
  Tres total = kNoCaps;
  std::vector<AccountingLimit> per_job;  ///< Inherited too, as is the next.
  std::vector<std::string> holds;        ///< The QOS that it may use; empty if that is not known.
  /// A user's associations with single partitions, each under the name of its partition. There,
  /// their limits stand in place of the ones above.
  std::vector<ScheduledAssociation> partitions;
  bool only_in_partitions = false;  ///< The user has no association for any other partition.

  /// The association that holds in a partition.
  const ScheduledAssociation& in(std::string_view partition) const {
    for (const ScheduledAssociation& own : partitions) {
      if (own.name == partition) return own;
    }
    return *this;
  }
};

/// A reservation or downtime.
struct ScheduledClosure {
  std::string name;
  Seconds start{};  ///< On the site's wall clock, counted as if it were UTC.
  Seconds end{};
  std::vector<std::string> hosts;
  std::string partition;  ///< With neither this nor hosts, the whole cluster is closed.
  bool announced = true;  ///< Whether jobs that would run into it are held back.
};

struct SchedulerModel {
  PriorityFactors factors;
  std::uint32_t queue_depth = 100;
  Seconds full_pass_interval{60};
  BackfillSettings backfill;
  bool tracks_memory = true;
  bool whole_nodes = false;
  std::vector<ScheduledPartition> partitions;
  std::vector<ScheduledQos> qos;
  std::vector<ScheduledAssociation> accounts;  ///< Parents come before their children.
  std::vector<ScheduledAssociation> users;
  std::vector<ScheduledClosure> closures;
  bool infer_outages = true;
  bool infer_ceilings = true;
  PreemptionSettings preemption;
};

/// The file's, or else Slurm's defaults.
inline const SchedulerModel& scheduler_model(const Config& config) {
  static const SchedulerModel defaults;
  return config.scheduler ? *config.scheduler : defaults;
}

}  // namespace shunt
