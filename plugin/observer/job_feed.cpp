#include "plugin/observer/job_feed.hpp"

#include <algorithm>

#include "plugin/observer/job_report.hpp"
#include "policy_core/status/user_ids.hpp"

namespace shunt::plugin {
namespace {

/// A poll can show what happened while it was under way, but nothing much later.
constexpr Seconds kLongestPoll = std::chrono::minutes{10};

std::int64_t whole_seconds(Seconds time) { return static_cast<std::int64_t>(time.count()); }

}  // namespace

bool JobFeed::newly_finished(const QueuedJob& job) const {
  return finished_ ? !finished_->contains(job.id) : whole_seconds(job.end) > position_.end;
}

std::vector<JobReport> JobFeed::plain_reports_on(std::span<const QueuedJob> jobs,
                                                 const Cluster& cluster, const Config& config) {
  std::vector<JobReport> reports;
  reports.reserve(jobs.size());
  users_.clear();
  users_.reserve(jobs.size());  // The reports point into it.
  for (const QueuedJob& job : jobs) {
    reports.emplace_back(report_on(job, cluster, config)).request.user =
        users_.emplace_back(user_identity(job.user));
  }
  return reports;
}

std::vector<JobReport> JobFeed::interim_reports_on(std::span<const QueuedJob> jobs,
                                                   const Cluster& cluster, const Config& config) {
  std::vector<JobReport> reports = plain_reports_on(jobs, cluster, config);
  for (JobReport& report : reports) {
    if (report.phase == JobPhase::finished) report.phase = JobPhase::gone;
  }
  return reports;
}

std::vector<JobReport> JobFeed::reports_on(std::span<const QueuedJob> jobs, const Cluster& cluster,
                                           const Config& config, Seconds polled) {
  // A position in the future, after the clock was set back, would hide every job until then.
  const std::int64_t horizon = whole_seconds(polled + kLongestPoll);
  if (position_.submit > horizon) position_.submit = whole_seconds(polled);
  if (position_.end > horizon) position_.end = whole_seconds(polled);

  const std::pair known(position_.submit, position_.submission);
  auto newest = known;
  std::int64_t latest_end = position_.end;
  std::unordered_set<JobId> finished;
  std::vector<JobReport> reports = plain_reports_on(jobs, cluster, config);
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const QueuedJob& job = jobs[i];
    JobReport& report = reports[i];
    // A requeue resets the submit time, but is no new arrival.
    if (const std::pair arrival(whole_seconds(job.submit), job.submission);
        !job.requeued && arrival.first <= horizon) {
      report.newly_submitted = arrival > known;
      newest = std::max(newest, arrival);
    }
    if (job.phase == JobPhase::finished) {
      if (!newly_finished(job)) report.phase = JobPhase::gone;
      finished.insert(job.id);
      latest_end = std::max(latest_end, whole_seconds(job.end));
    }
  }
  std::ranges::stable_sort(reports, {}, &JobReport::submit);
  position_ = {newest.first, newest.second, latest_end};
  finished_ = std::move(finished);
  return reports;
}

}  // namespace shunt::plugin
