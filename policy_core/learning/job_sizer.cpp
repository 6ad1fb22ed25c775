#include "policy_core/learning/job_sizer.hpp"

namespace shunt {
namespace {

constexpr Seconds kAssumedLimit = std::chrono::days{1};
/// Slurm, too, plans an unlimited job as one of a year.
constexpr Seconds kUnlimitedCountsAs = std::chrono::days{365};
/// A run of failed starts must not make a job look free.
constexpr Seconds kShortestEstimate{10};

}  // namespace

JobSizer::JobSizer(SizeMeasure measure, std::optional<Seconds> default_limit, bool oracle,
                   bool work_by_limit)
    : measure_(measure),
      default_limit_(default_limit.value_or(kAssumedLimit)),
      oracle_(oracle || measure == SizeMeasure::actual),
      work_by_limit_(work_by_limit) {}

Seconds JobSizer::limit_of(const JobRequest& job) const {
  const Seconds limit = job.time_limit.value_or(default_limit_);
  return limit > Seconds{0} && limit < kUnlimited ? limit : kUnlimitedCountsAs;
}

Seconds JobSizer::run_of(const JobRequest& job, Seconds limit, bool estimated) const {
  if (oracle_) return job.actual_run.value_or(limit);
  if (!estimated) return limit;
  return std::min(limit, std::max(kShortestEstimate, limit * history_.usage(job, limit)));
}

Seconds JobSizer::work(const JobRequest& job) const {
  return run_of(job, limit_of(job), !work_by_limit_) * widths_.of(job).amount;
}

JobSize JobSizer::measure(const JobRequest& job) const {
  const Seconds limit = limit_of(job);
  const Seconds run = run_of(job, limit, is_estimated(measure_));
  const bool wide = measure_ == SizeMeasure::cpu_time || measure_ == SizeMeasure::estimated_work;
  const JobWidth width = widths_.of(job);
  return {limit, run, wide ? run * width.amount : run, width};
}

void JobSizer::record_run(const JobRequest& job, Seconds run) {
  history_.record(job, limit_of(job), run);
}

}  // namespace shunt
