#include "plugin/observer/job_feed.hpp"

#include <algorithm>

#include "plugin/callbacks/gate.hpp"
#include "policy_core/routing/router_core.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

/// A poll can show what happened while it was under way, but nothing much later.
constexpr Seconds kLongestPoll = std::chrono::minutes{10};

std::int64_t whole_seconds(Seconds time) { return static_cast<std::int64_t>(time.count()); }

JobReport report_on(const QueuedJob& job, const Cluster& cluster,
                    const std::optional<JobNote>& note) {
  std::string_view names = job.partitions;
  if (job.phase != JobPhase::waiting) names = names.substr(0, names.find(','));
  return {.id = job.id,
          .phase = job.blocked ? JobPhase::gone : job.phase,
          .request = {.cpus = job.cpus,
                      .time_limit = note ? asked_limit(*note, job.time_limit) : job.time_limit,
                      .array_tasks = job.array_tasks,
                      .needs = job.needs.get()},
          .partitions = find_partitions(cluster, names),
          .submit = job.submit,
          .start = job.start,
          .end = job.end};
}

}  // namespace

PartitionSet find_partitions(const Cluster& cluster, std::string_view names) {
  PartitionSet found;
  for (const std::string_view name : split(names, ',')) {
    const auto partition = std::ranges::find(cluster.partitions, name, &Partition::name);
    if (partition != cluster.partitions.end()) found.insert(partition - cluster.partitions.begin());
  }
  return found;
}

bool JobFeed::newly_finished(const QueuedJob& job) const {
  return finished_ ? !finished_->contains(job.id) : whole_seconds(job.end) > position_.end;
}

bool JobFeed::feed(Router& router, std::span<const QueuedJob> jobs,
                   std::span<const std::uint32_t> idle_cpus, Seconds polled) {
  const Cluster& cluster = router.core().eligibility().cluster();
  // A position in the future, after the clock was set back, would hide every job until then.
  const std::int64_t horizon = whole_seconds(polled + kLongestPoll);
  if (position_.submit > horizon) position_.submit = whole_seconds(polled);
  if (position_.end > horizon) position_.end = whole_seconds(polled);

  const std::pair known(position_.submit, position_.submission);
  auto newest = known;
  std::int64_t latest_end = position_.end;
  std::unordered_set<JobId> finished;
  std::vector<JobReport> reports;
  std::vector<std::string> users;
  reports.reserve(jobs.size());
  users.reserve(jobs.size());  // The reports point into it.
  bool news = false;
  for (const QueuedJob& job : jobs) {
    const auto note = find_note(job.admin_comment);
    JobReport report = report_on(job, cluster, note);
    if (report.partitions.empty() && !note) continue;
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
    news |= report.newly_submitted || report.phase == JobPhase::finished;
    report.request.user = users.emplace_back(router_user(job.user));
    reports.push_back(report);
  }
  std::ranges::stable_sort(reports, {}, &JobReport::submit);
  position_ = {newest.first, newest.second, latest_end};
  finished_ = std::move(finished);
  router.observe({.time = polled, .jobs = reports, .complete = true, .idle_cpus = idle_cpus});
  return news;
}

}  // namespace shunt::plugin
