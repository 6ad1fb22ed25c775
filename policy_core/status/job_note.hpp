#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "shunt/cluster.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {

/// What a job asked for, where MaxMemPerCPU makes Slurm show it with more CPUs.
struct JobShape {
  std::uint32_t cpus = 0;
  std::uint32_t cpus_per_task = 0;
  std::uint32_t cpus_per_node = 0;
  std::uint64_t memory_per_cpu_mb = 0;  ///< Zero if it asked for memory per node.

  bool operator==(const JobShape&) const = default;
};

/// What a job had before an update. A note is written before the update that it describes, and
/// holds this until a poll has shown which of the two is true. Zero or empty means that Shunt had
/// given none.
struct EarlierGrant {
  std::string_view partitions;
  std::uint32_t asked_minutes = 0;
  std::uint32_t given_minutes = 0;
  std::uint32_t least_minutes = 0;
  std::uint32_t given_least_minutes = 0;
  std::string_view qos;
};

/// Shunt's part of a job's admin comment, which is also all that Shunt remembers of the job:
///
///     shunt: fast,slow by adaptive (small job; size 10m; home fast; limit 10m stretched to 15m)
///     shunt: left alone (explicit_partition; size 10m; nudge 300)
///
/// Fields that a later release may add are skipped.
struct JobNote {
  bool shadow = false;
  std::string_view partitions;  ///< Empty, like the policy, if they were left alone.
  std::string_view policy;
  std::string_view reason;  ///< Of the last change. For a job that was left alone, its Outcome.
  Seconds size{};           ///< To about three digits.
  bool has_limit = true;    ///< Whether the user stated one.
  std::uint32_t asked_minutes = 0;             ///< Meaningful with `given_minutes`.
  std::optional<std::uint32_t> given_minutes;  ///< The limit that Shunt set.
  std::string_view home;  ///< Where it would be without Shunt; empty if that was not recorded.
  bool named = false;     ///< Whether the user named the home.
  std::uint32_t least_minutes = 0;  ///< The user's --time-min, if Shunt stretched it.
  std::string_view qos;             ///< The one that Shunt gave.
  std::int32_t nudge = 0;
  std::uint32_t moves = 0;                ///< How often its partitions have been revised.
  std::uint32_t given_least_minutes = 0;  ///< What Shunt made of `least_minutes`.

  // For these, a poll shows Slurm's estimate for the partition that it tried last.
  std::uint32_t min_nodes = 0;
  std::uint32_t max_nodes = 0;
  bool exclusive = false;
  std::optional<JobShape> shape;

  std::string_view gpu_type;     ///< That the user asked for, if Shunt took it out of the request.
  std::string_view avoided;      ///< Partitions in which Slurm found the job stuck, with commas.
  bool paused = false;           ///< It has got back what it asked for, and may be routed again.
  bool began_in_shadow = false;  ///< It was submitted in a shadow period of a trial.
  /// An earlier job-submit plugin had given it the `qos` of its home, which a revert restores.
  bool came_with_home_qos = false;
  std::optional<EarlierGrant> was;

  /// Whether the job was given its partitions by Shunt.
  bool routed() const { return !shadow && !partitions.empty(); }
};

/// The comment with the note at its end, or in place of an earlier note.
std::string with_note(std::string_view comment, const JobNote& note);

/// The result points into `comment`.
std::optional<JobNote> find_note(std::string_view comment);

/// The note with only those of Shunt's changes to the limit and to --time-min that a job with these
/// two still has. Zero means no --time-min.
JobNote with_times_in_force(JobNote note, std::optional<Seconds> limit,
                            std::uint32_t least_minutes);

/// The limit that the user wants, given the one that the job has now.
std::optional<Seconds> asked_limit(const JobNote& note, std::optional<Seconds> current);

/// The same for --time-min. Zero means none.
std::uint32_t asked_least_minutes(const JobNote& note, std::uint32_t current);

/// Slurm's INFINITE.
inline constexpr std::uint32_t kInfiniteMinutes = 0xffffffff;

/// Rounds up. Only kUnlimited becomes one of Slurm's special values.
std::uint32_t whole_minutes(Seconds limit);

/// As Slurm takes them: separated by commas. See Decision::with_default.
std::string partition_names(const Cluster& cluster, const PartitionList& list,
                            bool with_default = false);

/// Null if the cluster has none.
const Partition* default_partition(const Cluster& cluster);

}  // namespace shunt
