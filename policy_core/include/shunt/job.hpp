#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "shunt/job_needs.hpp"
#include "shunt/partition_list.hpp"
#include "shunt/seconds.hpp"

namespace shunt {

/// A job as submitted. The Router keeps nothing that `user` or `needs` point to.
struct JobRequest {
  std::uint32_t cpus = 1;             ///< For one task of an array.
  std::optional<Seconds> time_limit;  ///< At speed 1, before any stretch. May be kUnlimited.
  std::uint32_t array_tasks = 1;
  std::string_view user;
  const JobNeeds* needs = nullptr;
  std::optional<Seconds> actual_run;  ///< Known only to a replay, and read only by `size: actual`.
};

enum class JobPhase : std::uint8_t {
  waiting,
  running,
  finished,  ///< It ran and ended; its run time is learned. Report this once.
  gone,      ///< It left in any other way.
};

/// One job as a poll shows it. A report replaces any earlier one with the same id.
struct JobReport {
  std::uint64_t id = 0;
  JobPhase phase = JobPhase::waiting;
  bool newly_submitted = false;  ///< Set once per submission, so that it is learned once.
  JobRequest request;
  PartitionSet partitions;  ///< Where it may start while it waits; afterwards, where it did.
  Seconds submit{};
  Seconds start{};
  Seconds end{};
};

/// The cluster at one instant.
struct Poll {
  Seconds time{};
  /// The jobs that changed since the last poll, or all jobs if `complete`.
  std::span<const JobReport> jobs;
  bool complete = false;
  /// Idle CPUs in each of Cluster::groups. If empty, they are inferred from the running jobs.
  std::span<const std::uint32_t> idle_cpus;
};

}  // namespace shunt
