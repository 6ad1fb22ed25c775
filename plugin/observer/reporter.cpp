#include "plugin/observer/reporter.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/job_amounts.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/status/slurm_version.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kShortestReportPause{0.5};
constexpr Seconds kLongestReportPause{10};
constexpr double kReportPausePerCost = 10;

std::size_t bucket_of(double value, std::span<const double> bounds) {
  return static_cast<std::size_t>(std::ranges::lower_bound(bounds, value) - bounds.begin());
}

}  // namespace

Reporter::Reporter(const std::string& config_file, const Controller& controller, Gate& gate,
                   const Problems& problems)
    : controller_(controller),
      gate_(gate),
      problems_(problems),
      status_{.release = SHUNT_VERSION,
              .slurm_version = format_slurm_version(SLURM_VERSION_NUMBER),
              .pid = getpid(),
              .started = controller.now(),
              .config_file = config_file} {
  status_.counts.since = status_.started;
}

void Reporter::resume(const StateFolder& folder) {
  const std::optional<Status> earlier = folder.read_status();
  if (!earlier) return;
  status_.counts = earlier->counts;
  if (!status_.counts.since) status_.counts.since = earlier->started;
  for (const PartitionStatus& partition : earlier->partitions) {
    first_choices_[partition.name] = partition.first_choices;
  }
}

void Reporter::count_waits(std::span<const QueuedJob> jobs, Seconds polled) {
  JobCounts& counts = status_.counts;
  const Seconds from = counts.waits_until.value_or(status_.started - Seconds{1});
  // Starts are stamped in whole seconds, and the poll's own is not over.
  const Seconds until = std::chrono::floor<std::chrono::seconds>(polled) - Seconds{1};
  for (const QueuedJob& job : jobs) {
    const bool started = job.phase == JobPhase::running || job.phase == JobPhase::finished;
    if (!started || job.start <= from || job.start > until) continue;
    const auto note = find_note(job.admin_comment);
    const auto limit =
        note && note->has_limit ? asked_limit(*note, job.time_limit) : job.time_limit;
    const double cpu_hours = job.cpus * (limit.value_or(kUnlimited) / std::chrono::hours{1});
    const Seconds wait = std::max(job.start - std::max(job.submit, job.eligible), Seconds{0});
    const auto add_to = [&](WaitHistogram& histogram) {
      ++histogram.jobs[bucket_of(wait.count(), kWaitBounds)];
      histogram.seconds += wait.count();
    };
    add_to(counts.waits[bucket_of(cpu_hours, kCpuHourBounds)]);
    if (job.uses_gpus) add_to(counts.gpu_job_waits);
  }
  counts.waits_until = until;
}

void Reporter::count_gpu_hours(std::span<const QueuedJob> jobs, const ClusterView& view,
                               Seconds polled, Seconds longest_gap) {
  const Seconds gap = polled - std::exchange(gpus_counted_until_, polled).value_or(polled);
  const double hours = std::clamp(gap, Seconds{0}, longest_gap) / std::chrono::hours{1};
  const bool in_demand = std::ranges::any_of(jobs, [](const QueuedJob& job) {
    return job.uses_gpus && job.phase == JobPhase::waiting && job.pending == Pending::turn;
  });
  status_.counts.gpu_hours += hours * static_cast<double>(view.busy_gpus);
  if (in_demand)
    status_.counts.gpu_hours_idle_in_demand += hours * static_cast<double>(view.idle_gpus);
}

bool Reporter::is_due(std::string_view state) const {
  const bool news = unreported_ || gate_.submissions() != reported_submissions_ ||
                    problems_.current() != status_.problems;
  return state != status_.state || (news ? report_timer_ : heartbeat_timer_).due(controller_.now());
}

void Reporter::add_tally() {
  reported_submissions_ = gate_.submissions();
  const Tally tally = gate_.take_tally();
  JobCounts& counts = status_.counts;
  for (std::size_t i = 0; i < tally.outcomes.size(); ++i) {
    const auto outcome = static_cast<Outcome>(i);
    if (outcome == Outcome::routed) {
      counts.routed += tally.outcomes[i];
    } else if (outcome == Outcome::shadowed) {
      counts.shadowed += tally.outcomes[i];
    } else {
      counts.passed_through[std::string(to_string(outcome))] += tally.outcomes[i];
    }
  }
  counts.overflowed += tally.overflowed;
  counts.nudged += tally.nudged;
  for (const auto& [label, count] : tally.first_choices) first_choices_[label] += count;
}

void Reporter::describe_router(const Config& config, const Router& router) {
  const RouterStatus now = router.status(status_.written);
  status_.mode = mode_name(config.plugin.mode);
  status_.trial = runs_trial(config.plugin) ? config.plugin.trial : std::nullopt;
  status_.trial_mode = status_.trial ? mode_name(now.mode) : "";
  status_.policy = config.policy.name;
  status_.size = kSizeMeasureNames.at(static_cast<std::size_t>(now.size));
  status_.max_nudge = now.max_nudge;
  status_.nudge_objection = now.nudge_objection;
  status_.live = now.loads_current;
  status_.jobs_learned = now.jobs_learned;
  status_.arrival_rate = now.arrival_rate;
  status_.plan = now.plan;
  status_.gpu_plan = now.gpu_plan.value_or(Plan{});
  status_.partitions.clear();
  const Cluster& cluster = router.cluster();
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    const Partition& partition = cluster.partitions[p];
    const std::string label = label_of(cluster, p);
    status_.partitions.push_back(
        {label, partition.up, partition.speed,
         partition.up ? static_cast<double>(cpus_of(cluster, partition)) : 0,
         config.plugin.observe ? now.loads[p] : PartitionLoad{}, first_choices_[label],
         partition.overflow, partition.up ? static_cast<double>(gpus_of(cluster, partition)) : 0});
  }
}

void Reporter::write(std::string_view state, const Routing* routing, const Poller& poller,
                     StateFolder& folder) {
  const Seconds start = controller_.now();
  unreported_ = false;
  status_.state = state;
  status_.written = start;
  status_.problems = problems_.current();
  add_tally();
  if (routing != nullptr) {
    poller.describe(status_);
    describe_router(*routing->config, *routing->router);
    if (routing->cluster) site_writer_.update(folder, routing->cluster->view, controller_);
  }
  folder.write_status(status_, routing != nullptr ? routing->config->plugin.metrics_file : "");
  // The disk is usually the one that Slurm saves its own state to.
  const Seconds done = controller_.now();
  report_timer_.set(done, std::clamp(kReportPausePerCost * (done - start), kShortestReportPause,
                                     kLongestReportPause));
  heartbeat_timer_.set(start, kStatusHeartbeat);
}

}  // namespace shunt::plugin
