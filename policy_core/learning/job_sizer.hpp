#pragma once

#include "policy_core/learning/run_history.hpp"
#include "shunt/config.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// A job's measures, all finite and at speed 1.
struct JobSize {
  Seconds limit;
  Seconds expected_run;  ///< The limit, unless the size is an estimate or the actual run time.
  Seconds size;
};

/// Measures jobs as configured, and keeps the per-user history that estimates need.
class JobSizer {
 public:
  JobSizer(SizeMeasure measure, std::optional<Seconds> default_limit);

  JobSize measure(const JobRequest& job) const;
  void record_run(const JobRequest& job, Seconds run);

  SizeMeasure size_measure() const { return measure_; }
  const RunHistory& history() const { return history_; }
  void assign(RunHistory history) { history_ = std::move(history); }

 private:
  SizeMeasure measure_;
  Seconds default_limit_;
  RunHistory history_;
};

/// The words for `size:`, in the order of SizeMeasure.
inline constexpr std::array<std::string_view, 4> kSizeMeasureNames{"time-limit", "cpu-time",
                                                                   "estimate", "actual"};

}  // namespace shunt
