#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "shunt/cluster.hpp"
#include "shunt/partition_list.hpp"

namespace shunt::plugin {

/// Shunt's part of a job's admin comment, which is also all that Shunt remembers of the job:
///
///     shunt: fast,slow by adaptive (small job; size 10m; limit 10m stretched to 15m)
struct JobNote {
  bool shadow = false;
  std::string_view partitions;
  std::string_view policy;
  std::string_view reason;
  Seconds size{};                              ///< Written, but not read back.
  bool has_limit = true;                       ///< Whether the user stated one.
  std::uint32_t asked_minutes = 0;             ///< Meaningful with `given_minutes`.
  std::optional<std::uint32_t> given_minutes;  ///< The limit that Shunt set.
};

/// The comment with the note at its end, or in place of an earlier note.
std::string with_note(std::string_view comment, const JobNote& note);

/// The result points into `comment`.
std::optional<JobNote> find_note(std::string_view comment);

/// The limit that the user wants, given the one that the job has now.
std::optional<Seconds> asked_limit(const JobNote& note, std::optional<Seconds> current);

/// Rounds up, and stays below Slurm's special values.
std::uint32_t whole_minutes(Seconds limit);

/// As Slurm takes them: separated by commas.
std::string partition_names(const Cluster& cluster, const PartitionList& list);

}  // namespace shunt::plugin
