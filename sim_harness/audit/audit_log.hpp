#pragma once

#include <map>
#include <string>
#include <vector>

#include "shunt/plugin_settings.hpp"
#include "sim_harness/logs/trace.hpp"

// In this folder, instants are Unix times and durations are seconds.
namespace shunt::audit {

struct AuditedJob {
  double arrival = 0;  ///< When it became eligible.
  double wait = 0;     ///< So far, if it is still waiting.
  double run = 0;      ///< Its limit, if it has not ended.
  std::uint32_t cpus = 1;
  std::uint32_t user = 0;       ///< A position in AuditLog::users.
  std::uint32_t partition = 0;  ///< A position in AuditLog::partitions.

  double work() const { return run * cpus; }
};

/// A submission whose note shows the mode that was in force.
struct Sighting {
  double time;
  Mode mode;  ///< Enforce or shadow.
};

/// Jobs by a reason or a name.
struct Tally {
  std::size_t total = 0;
  std::map<std::string, std::size_t, std::less<>> by;

  void add(std::string_view key);
};

/// What Shunt did. Each job is routed, shadowed, left alone or without a note; the rest overlap.
struct Actions {
  std::size_t jobs = 0;
  Tally routed;
  Tally shadowed;
  Tally left_alone;
  Tally without_note;  ///< By what else the log tells of them.
  Tally revised;
  std::size_t nudged = 0;
  std::size_t nudged_in_shadow = 0;
  Tally outside_home;            ///< By the partition in which they ran.
  std::size_t unknown_home = 0;  ///< Routed jobs whose home nothing tells.
  std::size_t unfinished = 0;
  std::size_t cancelled = 0;  ///< Before their start. They have no wait to compare.
};

struct AuditLog {
  std::string name;
  std::vector<AuditedJob> jobs;     ///< By arrival; at least one.
  std::vector<Sighting> sightings;  ///< By time.
  std::vector<std::string> users;
  std::vector<std::string> partitions;
  /// Whether a job's partition is its home. Otherwise it is where it ran, which Shunt has a say in.
  bool by_home = true;
  Actions actions;
  /// Of the jobs that arrived outside these two, a dump holds a biased few: before, only those that
  /// lasted into its window; after, only those that were quick.
  double whole_from = 0;
  double whole_until = 0;
};

/// `default_partition` is the home of jobs whose notes, being from an older release, name none; the
/// log's own evidence goes before it. `trace` has a job with a recorded wait.
AuditLog audit_log_of(const sim::Trace& trace, std::string_view default_partition);

}  // namespace shunt::audit
