#pragma once

#include <deque>

#include "shunt/result.hpp"
#include "sim_harness/logs/duration_units.hpp"
#include "sim_harness/logs/job_timeline.hpp"
#include "sim_harness/logs/reading_notes.hpp"
#include "sim_harness/logs/submit_line.hpp"
#include "sim_harness/logs/time_reader.hpp"
#include "sim_harness/logs/trace_builder.hpp"

namespace shunt::sim {

/// Turns the records of one accounting log, whatever its format, into jobs or skipped rows.
class RecordConverter {
 public:
  explicit RecordConverter(TraceBuilder& builder);

  void add(JobRecord record);
  /// Throws InputError if the order of day and month is still open, or times have no year.
  void finish();

 private:
  /// A record that waits until the file has shown what its dates or durations mean.
  class HeldRecord {
   public:
    explicit HeldRecord(const JobRecord& record);
    JobRecord record() const;

   private:
    JobRecord original_;  ///< Its views dangle. Only their lengths are used, to cut up `texts_`.
    std::string texts_;
  };
  struct Amounts {
    double elapsed = 0;
    double suspended = 0;
    double limit = 0;
    std::uint32_t cpus = 0;
  };

  void settle_units();
  void convert_or_hold(const JobRecord& record);
  bool is_step(const JobRecord& record);
  bool is_total(const JobRecord& record) const;
  /// Adds or skips the record. If one of its dates is still ambiguous, does neither and returns
  /// that field.
  std::optional<Field> convert(const JobRecord& record);
  std::optional<Amounts> read_amounts(const JobRecord& record);
  void add_job(const JobRecord& record, const LoggedInstants& instants, const Amounts& amounts);
  /// The job with every field but `run` filled in.
  TraceJob job_of(const JobRecord& record, const JobTimeline& times, const Amounts& amounts,
                  std::string_view id);
  void skip_unreadable(const JobRecord& record, Field field);

  TraceBuilder& builder_;
  TimeReader times_;
  SubmitLineReader commands_;
  std::optional<DurationUnits> units_;
  std::vector<HeldRecord> sample_;  ///< Records that wait until the units are known.
  std::deque<HeldRecord> held_;
  bool saw_plain_id_ = false;
  bool saw_job_without_id_ = false;
  std::int64_t previous_id_ = 0;
  std::optional<double> previous_submit_;

  std::size_t without_year_ = 0;
  std::optional<Error> first_without_year_;
  ReadingNotes notes_;
};

}  // namespace shunt::sim
