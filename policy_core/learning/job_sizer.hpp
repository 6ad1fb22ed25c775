#pragma once

#include "policy_core/learning/job_widths.hpp"
#include "policy_core/learning/usage_history.hpp"
#include "shunt/config.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// A job's measures, all finite and at speed 1.
struct JobSize {
  Seconds limit;
  Seconds expected_run;  ///< The limit, unless the size rests on an estimate or the actual run.
  Seconds size;
  JobWidth width;
};

/// Whether sizes depend on the jobs that have finished.
inline bool is_estimated(SizeMeasure measure) {
  return measure == SizeMeasure::estimate || measure == SizeMeasure::estimated_work;
}

/// Measures jobs as configured, and keeps the per-user history that estimates need.
class JobSizer {
 public:
  /// An oracle takes actual run times in place of estimates.
  JobSizer(SizeMeasure measure, std::optional<Seconds> default_limit, bool oracle = false,
           bool work_by_limit = false);

  /// Until this is called, every job is as wide as its CPUs.
  void set_widths(JobWidths widths) { widths_ = std::move(widths); }
  const JobWidths& widths() const { return widths_; }

  Seconds limit_of(const JobRequest& job) const;
  JobSize measure(const JobRequest& job) const;
  /// Width x run time, whatever the measure. The run time is estimated, unless `work_by_limit`.
  Seconds work(const JobRequest& job) const;
  void record_run(const JobRequest& job, Seconds run);

  SizeMeasure size_measure() const { return measure_; }
  const UsageHistory& history() const { return history_; }
  void assign(UsageHistory history) { history_ = std::move(history); }

 private:
  Seconds run_of(const JobRequest& job, Seconds limit, bool estimated) const;

  SizeMeasure measure_;
  Seconds default_limit_;
  bool oracle_;
  bool work_by_limit_;
  JobWidths widths_;
  UsageHistory history_;
};

/// The words for `size:`, in the order of SizeMeasure.
inline constexpr std::array<std::string_view, 5> kSizeMeasureNames{
    "time-limit", "cpu-time", "estimate", "estimated-work", "actual"};

}  // namespace shunt
