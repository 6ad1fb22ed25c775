#include "policy_core/learning/job_sizer.hpp"

namespace shunt {
namespace {

constexpr Seconds kAssumedLimit = std::chrono::days{1};
/// Slurm, too, plans an unlimited job as one of a year.
constexpr Seconds kUnlimitedCountsAs = std::chrono::days{365};

}  // namespace

JobSizer::JobSizer(SizeMeasure measure, std::optional<Seconds> default_limit)
    : measure_(measure), default_limit_(default_limit.value_or(kAssumedLimit)) {}

JobSize JobSizer::measure(const JobRequest& job) const {
  Seconds limit = job.time_limit.value_or(default_limit_);
  if (!(limit > Seconds{0} && limit < kUnlimited)) limit = kUnlimitedCountsAs;
  Seconds run = limit;
  if (measure_ == SizeMeasure::estimate) {
    run = std::min(limit, history_.typical_run(user_key(job.user)).value_or(limit));
  } else if (measure_ == SizeMeasure::actual) {
    run = job.actual_run.value_or(limit);
  }
  return {limit, run, measure_ == SizeMeasure::cpu_time ? run * job.cpus : run};
}

void JobSizer::record_run(const JobRequest& job, Seconds run) {
  history_.record(user_key(job.user), run);
}

}  // namespace shunt
