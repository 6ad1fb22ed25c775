#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/partition_load.hpp"
#include "shunt/plan.hpp"

namespace shunt {

inline constexpr std::string_view kStatusFileName = "status.json";
/// The plugin rewrites the file at least this often, unless a call to the controller holds it up.
inline constexpr Seconds kStatusHeartbeat{30};

struct PartitionStatus {
  std::string name;
  bool up = false;
  double speed = 1;
  double cpus = 0;
  PartitionLoad load;
  std::uint64_t first_choices = 0;
  std::vector<std::string> overflow;
  double gpus = 0;
};

/// The upper bounds of a histogram's buckets, and of the size classes, which each have one more.
inline constexpr std::array<double, 8> kWaitBounds{10, 60, 600, 3600, 14400, 43200, 86400, 604800};
inline constexpr std::array<double, 4> kCpuHourBounds{1, 10, 100, 1000};

/// How long the jobs of one size class waited.
struct WaitHistogram {
  std::array<std::uint64_t, kWaitBounds.size() + 1> jobs{};
  double seconds = 0;
};

/// What has become of jobs. Unlike the rest of the status, this outlives a restart.
struct JobCounts {
  std::optional<Seconds> since;
  std::uint64_t routed = 0;
  std::uint64_t overflowed = 0;  ///< Of those, and of those moved: it named one, and got more.
  std::uint64_t shadowed = 0;
  std::uint64_t nudged = 0;                             ///< Jobs nudged at submission.
  std::map<std::string, std::uint64_t> passed_through;  ///< By reason.

  std::uint64_t moved = 0;
  std::uint64_t limits_revised = 0;
  std::uint64_t nudges_revised = 0;
  std::uint64_t revisions_refused = 0;

  std::array<WaitHistogram, kCpuHourBounds.size() + 1> waits{};
  std::optional<Seconds> waits_until;  ///< Jobs that started up to then are in `waits`.

  WaitHistogram gpu_job_waits;  ///< These jobs are in `waits` too.
  // Of the configured partitions' GPUs, as polls have found them.
  double gpu_hours = 0;
  double gpu_hours_idle_in_demand = 0;  ///< Idle while a GPU job waited for its turn.
};

/// What the plugin tells the outside. docs/reference/status.md gives the format.
/// Instants are Unix times.
struct Status {
  std::string release;
  std::string slurm_version;
  std::int64_t pid = 0;
  std::string state;  ///< routing, waiting, unconfigured or stopped.
  Seconds started{};
  Seconds written{};
  std::vector<std::string> problems;

  std::string config_file;
  std::optional<Seconds> config_loaded;
  std::string mode;
  std::string policy;
  std::string size;
  std::optional<Seconds> trial;  ///< The length of a period.
  std::string trial_mode;        ///< That of the current period.
  std::int32_t max_nudge = 0;
  std::string nudge_objection;

  std::optional<Seconds> polled;  ///< The start of the last poll that succeeded.
  Seconds poll_duration{};
  Seconds poll_interval{};  ///< In effect; longer than configured while polls are slow.
  bool live = false;        ///< Whether policies are shown the loads.
  std::uint64_t polls = 0;
  std::uint64_t poll_failures = 0;
  std::optional<Seconds> saved;
  std::uint64_t save_failures = 0;

  std::uint64_t jobs_learned = 0;
  double arrival_rate = 0;
  Plan plan;
  Plan gpu_plan;  ///< Empty until a GPU job has been seen. Only cutoffs and shares are stored.
  std::vector<PartitionStatus> partitions;

  JobCounts counts;

  /// Under `mode: revert`, once the queue has been read: the waiting jobs that are yet to be given
  /// back what they asked for, and those that stay as they are because their home cannot run them.
  std::optional<std::uint64_t> jobs_to_revert;
  std::uint64_t jobs_without_home = 0;
};

/// With `read_at`, the text also gives the ages of the status and of its data at that instant.
std::string encode_status(const Status& status, std::optional<Seconds> read_at = std::nullopt);

/// Throws InputError, which names `file`.
Status decode_status(std::string_view text, const std::string& file);

}  // namespace shunt
