#pragma once

#include <map>
#include <string>
#include <vector>

#include "shunt/cluster.hpp"
#include "shunt/plugin_settings.hpp"
#include "sim_harness/logs/trace.hpp"

// In this folder, instants are Unix times and durations are seconds.
namespace shunt::audit {

/// How far a job had come when the log was made.
enum class Fate : std::uint8_t { ended, preempted, running, waiting, cancelled_waiting };

struct AuditedJob {
  double arrival = 0;  ///< When it became eligible.
  double wait = 0;     ///< Until it started or was cancelled, or so far.
  /// The run time. For a job that runs or waits it is the time limit, and for one that was
  /// cancelled while waiting it is 0.
  double run = 0;
  std::uint32_t cpus = 1;
  std::uint32_t gpus = 0;
  std::uint32_t tasks = 1;      ///< One row stands for all the waiting tasks of an array.
  std::uint32_t user = 0;       ///< A position in AuditLog::users.
  std::uint32_t partition = 0;  ///< A position in AuditLog::partitions.
  float lost_to_speed = 0;      ///< The share of its run that it would have saved at home.
  Fate fate = Fate::ended;

  double work() const { return run * cpus; }
  double waited_until() const { return arrival + wait; }
  bool started() const { return fate <= Fate::running; }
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
  Tally without_note;  ///< By the likely reason why they have none.
  Tally revised;
  std::size_t nudged = 0;
  std::size_t nudged_in_shadow = 0;
  Tally outside_home;            ///< By the partition in which they ran.
  std::size_t unknown_home = 0;  ///< Jobs that Shunt may have routed, and whose home nothing tells.
  std::size_t unfinished = 0;
  std::size_t cancelled = 0;   ///< Jobs that were cancelled before their start.
  std::size_t other_text = 0;  ///< Jobs whose admin comment has text, but no note.

  std::size_t noted() const { return jobs - without_note.total; }
  /// Whether so many notes are lost that a time without any says nothing of Shunt.
  bool notes_replaced() const { return other_text > noted(); }
  bool notes_lost() const { return noted() == 0 || notes_replaced(); }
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
  /// The log holds every job that arrived between whole_from and whole_until. Of earlier jobs it
  /// holds only those that lasted into its window, and of later jobs only the quick ones.
  double whole_from = 0;
  double whole_until = 0;
  double end = 0;  ///< The last instant that the log mentions.
};

/// `cluster` may be empty. It gives the partitions' speeds, and its default partition is the home
/// of jobs whose notes, being from an older release, name none; the log's own evidence goes before
/// it. `trace` has a job with a recorded wait.
AuditLog audit_log_of(const sim::Trace& trace, const Cluster& cluster);

}  // namespace shunt::audit
