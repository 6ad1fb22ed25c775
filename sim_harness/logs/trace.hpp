#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/job.hpp"
#include "sim_harness/logs/job_record.hpp"

namespace shunt::sim {

/// One job of a log. Times are seconds at speed 1. Small, so that ten million fit in memory.
struct TraceJob {
  double submit = 0;  ///< When it became eligible to run.
  double run = 0;
  double limit = 0;            ///< 0 if the log gives none.
  std::int64_t id = 0;         ///< See job_label() and job_id.hpp.
  float recorded_wait = -1;    ///< Negative if the log does not tell.
  std::uint32_t cpus = 1;      ///< What it held, which may be more than it asked for.
  std::uint32_t user = 0;      ///< A position in Trace::users.
  std::uint32_t profile = 0;   ///< A position in Trace::profiles.
  std::uint32_t name = 0;      ///< A position in Trace::names.
  std::uint32_t note = 0;      ///< A position in Trace::job_notes.
  std::uint32_t nodes = 0;     ///< A position in Trace::node_lists.
  bool preempted = false;      ///< This run ended in the state PREEMPTED.
  bool requeued = false;       ///< This run ended in the state REQUEUED.
  bool other_comment = false;  ///< Its admin comment has text, but no note of Shunt's.
};

/// A job that was waiting or running when the log was made, or was cancelled before its start.
struct UnfinishedJob {
  TraceJob job;  ///< Its `run` is 0, and its `recorded_wait` negative unless it has started.
  std::optional<double> cancelled;  ///< When, on the clock of TraceJob::submit.
  std::uint32_t tasks = 1;          ///< One row stands for all the waiting tasks of an array.
  /// False if a hold, a dependency or a begin time kept it from ever joining the queue.
  bool was_eligible = true;
};

/// What many jobs have in common.
struct JobProfile {
  std::string partition;  ///< Where the log says that they ran; empty if it does not say.
  JobNeeds needs;
  /// The partitions that their users named, as in --partition; empty if they named none. Nothing
  /// if neither Shunt's note nor SubmitLine tells.
  std::optional<std::string> named;
  std::string reservation;
  JobKind kind = JobKind::ordinary;
  bool opted_out = false;  ///< Their comment says shunt:off.
  bool opted_in = false;   ///< Their comment says shunt:preemptible.

  bool operator==(const JobProfile&) const = default;
};

struct SkippedRows {
  std::size_t count = 0;
  std::string first;  ///< Where the first one is, and what it says.
};

struct Trace {
  std::string name;
  std::vector<TraceJob> jobs;
  std::vector<std::string> users{""};  ///< The first stands for an unknown user.
  std::vector<JobProfile> profiles{JobProfile{}};
  std::vector<std::string> labels;  ///< Ids that are not numbers: id -1 is labels[0], and so on.
  std::vector<std::string> names{""};
  /// Admin comments in which find_note() finds Shunt's note. The first stands for none.
  std::vector<std::string> job_notes{""};
  /// Where jobs ran, as host lists such as n[1-4]. The first stands for nodes that are not known.
  std::vector<std::string> node_lists{""};
  /// Filled only under ReadOptions::keep_unfinished. These jobs are counted as skipped all the
  /// same.
  std::vector<UnfinishedJob> unfinished;
  /// Jobs that started and ended, but have no run time or no count of CPUs. Filled only under
  /// ReadOptions::keep_unfinished.
  std::vector<TraceJob> unreplayable;
  std::bitset<kFieldCount> columns;  ///< By Field: what at least one of its files has.

  /// Always jobs.size() plus the skipped counts.
  std::size_t rows_read = 0;
  std::map<std::string, SkippedRows, std::less<>> skipped;  ///< By reason, in snake_case.
  std::vector<std::string> notes;  ///< Assumptions that the user should hear of.

  std::optional<std::uint32_t> machine_cpus;  ///< From an SWF header.
  /// The Unix time of submit = 0, if known.
  std::optional<double> epoch;
  /// True if partitions go by Slurm's names; SWF has only numbers.
  bool names_partitions = false;
  /// True if a column gives the type of some job's GPUs, so that a job without one asked for none.
  bool names_gpu_types = false;

  bool has(Field field) const { return columns[static_cast<std::size_t>(field)]; }

  /// Counts a row as left out; `where` is called for the first of each reason.
  template <typename Where>
  void skip(std::string_view reason, Where where) {
    auto entry = skipped.find(reason);
    if (entry == skipped.end()) entry = skipped.emplace(reason, SkippedRows{0, where()}).first;
    ++entry->second.count;
  }

  /// The job's id as the log wrote it.
  std::string job_label(const TraceJob& job) const;
};

}  // namespace shunt::sim
