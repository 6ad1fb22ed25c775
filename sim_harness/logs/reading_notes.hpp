#pragma once

#include <set>

#include "sim_harness/logs/duration_units.hpp"
#include "sim_harness/logs/job_timeline.hpp"
#include "sim_harness/logs/trace_builder.hpp"

namespace shunt::sim {

/// Counts the doubtful values in one accounting log, and tells the user how they were read.
class ReadingNotes {
 public:
  /// For each record that becomes a job. `run` includes the time that the job was suspended.
  void count(const JobRecord& record, const JobTimeline& times, double run);
  /// Adds the notes to the builder's current file.
  void write(const DurationUnits& units, bool saw_clock_change, TraceBuilder& builder) const;

  /// The jobs whose submit time is more than a date.
  std::size_t jobs_with_time_of_day() const { return with_time_of_day_; }

 private:
  std::size_t jobs_ = 0;
  std::size_t with_time_of_day_ = 0;
  std::size_t task_ranges_ = 0;
  std::size_t an_hour_off_ = 0;  ///< End - Start is exactly an hour off Elapsed.
  std::size_t far_off_ = 0;      ///< End - Start is off Elapsed by any other time over a minute.
  std::size_t bare_runs_ = 0;    ///< Elapsed is a number without a unit.
  std::size_t bare_limits_ = 0;  ///< Timelimit is a number without a unit.
  std::size_t doubtful_clocks_ = 0;  ///< Elapsed is like 1:40, with no Start and End to check it.
  std::set<std::string, std::less<>> clusters_;
};

}  // namespace shunt::sim
