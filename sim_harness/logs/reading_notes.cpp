#include "sim_harness/logs/reading_notes.hpp"

#include <fmt/core.h>

#include <cmath>

#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

/// The seconds by which clocks move for daylight saving.
constexpr double kClockChange = 3600;
constexpr std::size_t kMostClustersNamed = 5;

}  // namespace

void ReadingNotes::count(const JobRecord& record, const JobTimeline& times, double run) {
  ++jobs_;
  const std::string_view submit = record[times.submit ? Field::submit : Field::eligible];
  const bool date_only =
      submit.find(':') == std::string_view::npos && !parse_spelled_number(submit);
  with_time_of_day_ += date_only ? 0 : 1;
  if (times.start && times.end) {
    const double gap = std::abs(*times.end - *times.start - run);
    an_hour_off_ += gap == kClockChange ? 1 : 0;
    far_off_ += gap != kClockChange && gap > 60 ? 1 : 0;
  }
  bare_runs_ += parse_spelled_number(record[Field::elapsed]) ? 1 : 0;
  task_ranges_ += record[Field::job_id].find('[') != std::string_view::npos ? 1 : 0;
  const bool is_proved = times.start && times.end;
  doubtful_clocks_ += !is_proved && is_short_clock(record[Field::elapsed]) ? 1 : 0;
  bare_limits_ += parse_spelled_number(record[Field::limit]) ? 1 : 0;
  const std::string_view cluster = record[Field::cluster];
  if (!cluster.empty() && clusters_.size() < kMostClustersNamed && !clusters_.contains(cluster)) {
    clusters_.emplace(cluster);
  }
}

void ReadingNotes::write(const DurationUnits& units, bool saw_clock_change,
                         TraceBuilder& builder) const {
  constexpr std::string_view kZoneAdvice =
      "if the log is from another zone, name it, as in TZ=America/New_York shunt ...";
  if (an_hour_off_ > 0) {
    builder.note(fmt::format(
        "End - Start is an hour off Elapsed for {} jobs, as across a daylight-saving change, and "
        "Elapsed is used; {}",
        an_hour_off_, kZoneAdvice));
  } else if (saw_clock_change) {
    builder.note(fmt::format(
        "times are read in the local time zone, across a daylight-saving change; {}", kZoneAdvice));
  }
  if (2 * far_off_ > jobs_) {
    builder.note(fmt::format(
        "End - Start differs from Elapsed for {} of {} jobs, and Elapsed is used{}", far_off_,
        jobs_,
        bare_runs_ > 0
            ? fmt::format("; a bare number there is read as {}", unit_name(units.elapsed))
            : ""));
  }
  const DurationUnits usual;
  if (units.elapsed != usual.elapsed) {
    builder.note(
        fmt::format("bare numbers under Elapsed are read as {}", unit_name(units.elapsed)));
  }
  if (units.limit != usual.limit || units.limit_seconds != usual.limit_seconds) {
    builder.note(
        fmt::format("time limits that are bare numbers are read as {}",
                    unit_name(units.limit != usual.limit ? units.limit : units.limit_seconds)));
  } else if (bare_limits_ > 0) {
    builder.note(
        "bare numbers under Timelimit are read as minutes; if they are seconds, name the column "
        "TimelimitSeconds with --columns");
  }
  if (units.elapsed_in_hours || units.limit_in_hours) {
    builder.note(fmt::format("durations such as 1:40 under {} are read as hours and minutes",
                             units.elapsed_in_hours ? "Elapsed and Timelimit" : "Timelimit"));
  } else if (doubtful_clocks_ == jobs_ && jobs_ > 0) {
    builder.note(
        "durations such as 1:40 are read as minutes and seconds; if they are hours and minutes, "
        "add the columns Start and End, or save them with seconds");
  }
  if (task_ranges_ > 0) {
    builder.note(fmt::format("{} rows name a range of array tasks; each is replayed as one job",
                             task_ranges_));
  }
  if (clusters_.size() > 1) {
    const std::vector<std::string_view> names(clusters_.begin(), clusters_.end());
    builder.note(
        fmt::format("jobs of several clusters ({}) are replayed as if on one", join(names, ", ")));
  }
}

}  // namespace shunt::sim
