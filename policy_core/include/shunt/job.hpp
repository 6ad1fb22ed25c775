#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "shunt/job_needs.hpp"
#include "shunt/partition_list.hpp"
#include "shunt/partition_load.hpp"
#include "shunt/seconds.hpp"

namespace shunt {

/// Only an ordinary job is routed.
enum class JobKind : std::uint8_t {
  ordinary,
  reserved,       ///< It has a reservation.
  heterogeneous,  ///< One of several components that must start together.
  recurring,      ///< From scrontab: one decision would hold for all its runs.
  federated,      ///< Another cluster may run it.
};

/// A job as its user submitted it. What it points to need only last for the call that takes it.
struct JobRequest {
  std::uint32_t cpus = 1;             ///< For one task of an array.
  std::optional<Seconds> time_limit;  ///< As written, before any stretch. May be kUnlimited.
  std::uint32_t array_tasks = 1;
  std::string_view user;
  const JobNeeds* needs = nullptr;
  std::optional<Seconds> actual_run;  ///< Known only to a replay, and read only by `size: actual`.
  PartitionSet asked;                 ///< What the user named; empty if nothing.
  bool asked_other = false;           ///< The user named one that is not in Cluster::partitions.
  JobKind kind = JobKind::ordinary;
  std::string_view comment;  ///< The user's own. With `shunt:off` in it, the job is left alone.
  std::string_view name;     ///< The job's, for estimates of its run time.
  bool held = false;         ///< A hold, a dependency or a begin time keeps it from starting now.
  bool preempted = false;    ///< It may have been preempted before.
};

enum class JobPhase : std::uint8_t {
  waiting,
  running,
  finished,  ///< It ran and ended; its run time is learned. Report this once.
  gone,      ///< It left in any other way.
};

/// What a waiting job waits for, by the scheduler's own word.
enum class Pending : std::uint8_t {
  turn,        ///< For busy resources, or behind other jobs.
  held,        ///< For a hold, a dependency or its begin time.
  limit,       ///< For room under a limit on its user, account or QOS.
  stuck,       ///< It cannot run in the partitions that it lists.
  in_transit,  ///< It is on its way to its partition.
};

/// One job as a poll shows it. A report replaces any earlier one with the same id.
struct JobReport {
  std::uint64_t id = 0;
  JobPhase phase = JobPhase::waiting;
  bool newly_submitted = false;  ///< Set once per submission, so that it is learned once.
  JobRequest request;
  PartitionSet partitions;  ///< Where it may start while it waits; afterwards, where it did.
  Seconds submit{};
  Seconds start{};  ///< While it waits, when the scheduler plans to start it, if it says.
  Seconds end{};

  Pending pending = Pending::turn;
  bool with_default = false;           ///< It also lists the default; see Decision::with_default.
  std::optional<Seconds> given_limit;  ///< The limit that it has now, if that is known.
  std::optional<std::int32_t> nudge;   ///< The nudge that it has now, if that is known.
  bool revisable = true;               ///< False if the host would apply no revision to it.
  /// False if a change of partitions would cost it its age, so that only a rescue is worth it.
  bool keeps_age = true;
  /// Where the scheduler found it stuck. A host that stores this keeps it across restarts.
  PartitionSet avoided;
  bool with_unknown = false;  ///< Shunt gave it a partition that is not configured any more.
  bool paused = false;        ///< It waits as it would without Shunt, until Mode::enforce is back.
};

/// What is free on one node.
struct FreeNode {
  std::size_t group = 0;  ///< A position in Cluster::groups.
  std::uint32_t cpus = 0;
  std::uint64_t memory_mb = 0;
  std::uint32_t gpus = 0;
};

/// The cluster at one instant.
struct Poll {
  Seconds time{};
  /// The jobs that changed since the last poll, or all jobs if `complete`.
  std::span<const JobReport> jobs;
  bool complete = false;
  /// Idle CPUs in each of Cluster::groups. If empty, they are inferred from the running jobs.
  std::span<const std::uint32_t> idle_cpus;
  /// The nodes with an idle CPU. If empty, a job has room wherever enough CPUs are idle.
  std::span<const FreeNode> free_nodes;
  /// One per partition, from a host that sums up its jobs by itself. Usually empty.
  std::span<const PartitionLoad> loads;
  /// When the next poll counts as overdue; by default after three poll intervals and 5 s. Zero says
  /// that this poll could not see the loads.
  std::optional<Seconds> trusted_for;
  /// Set if this poll has read the nodes but not all the jobs: when those were last read.
  std::optional<Seconds> jobs_as_of;
};

}  // namespace shunt
