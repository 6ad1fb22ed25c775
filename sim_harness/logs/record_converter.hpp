#pragma once

#include <deque>
#include <set>

#include "shunt/result.hpp"
#include "sim_harness/logs/duration_units.hpp"
#include "sim_harness/logs/job_timeline.hpp"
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
    JobRecord original_;  ///< Its texts point to what is gone; only their lengths count.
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
  /// Returns a field whose meaning is still open, if there is one; then nothing has been counted.
  std::optional<Field> convert(const JobRecord& record);
  std::optional<Amounts> read_amounts(const JobRecord& record);
  void add_job(const JobRecord& record, const LoggedInstants& instants, const Amounts& amounts);
  /// All but its run time.
  TraceJob job_of(const JobRecord& record, const JobTimeline& times, const Amounts& amounts,
                  std::string_view id);
  void skip_unreadable(const JobRecord& record, Field field);
  void keep_statistics(const JobRecord& record, const JobTimeline& times, double run);
  void write_notes();

  TraceBuilder& builder_;
  TimeReader times_;
  SubmitLineReader commands_;
  std::optional<DurationUnits> units_;
  std::vector<HeldRecord> sample_;  ///< Until the units are known.
  std::deque<HeldRecord> held_;
  bool saw_plain_id_ = false;
  bool saw_job_without_id_ = false;
  std::int64_t previous_id_ = 0;
  std::optional<double> previous_submit_;

  std::size_t jobs_ = 0;
  std::size_t with_time_of_day_ = 0;
  std::size_t without_year_ = 0;
  std::optional<Error> first_without_year_;
  std::size_t task_ranges_ = 0;
  std::size_t an_hour_off_ = 0;
  std::size_t far_off_ = 0;
  std::size_t bare_runs_ = 0;
  std::size_t bare_limits_ = 0;
  std::size_t doubtful_clocks_ = 0;
  std::set<std::string, std::less<>> clusters_;
};

}  // namespace shunt::sim
