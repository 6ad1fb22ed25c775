#include "plugin/observer/metrics.hpp"

#include <fmt/core.h>

#include <cmath>

#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

std::string label(std::string_view name, std::string_view value) {
  std::string text = fmt::format("{}=\"", name);
  for (const char letter : printable(value)) {
    if (letter == '"' || letter == '\\') text += '\\';
    text += letter;
  }
  return text + '"';
}

std::string number(double value) {
  if (std::isinf(value)) return "+Inf";
  // Before its release 7, {fmt} writes 2 as 2.0.
  return value == std::floor(value) ? fmt::format("{:.0f}", value) : fmt::format("{}", value);
}

class MetricsText {
 public:
  /// By Prometheus's convention, the name tells a counter from a gauge.
  MetricsText& metric(std::string_view name, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP shunt_{0} {1}\n# TYPE shunt_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
    return *this;
  }

  void histogram(std::string_view name, std::string_view help) {
    text_ += fmt::format("# HELP shunt_{0} {1}\n# TYPE shunt_{0} histogram\n", name, help);
  }
  /// For the samples of a histogram, whose names differ from its own.
  MetricsText& series(std::string_view name) {
    name_ = name;
    return *this;
  }

  void sample(double value, const std::string& labels = "") {
    text_ += fmt::format("shunt_{}{} {}\n", name_, labels.empty() ? "" : "{" + labels + "}",
                         number(value));
  }
  void sample(std::uint64_t count, const std::string& labels = "") {
    sample(static_cast<double>(count), labels);
  }
  void sample(bool flag, const std::string& labels = "") { sample(flag ? 1.0 : 0.0, labels); }
  void sample(std::optional<Seconds> time) {
    if (time) sample(time->count());
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::string name_;
};

void add_health(MetricsText& out, const Status& status) {
  out.metric("info", "The release, mode and policy in use.")
      .sample(true, fmt::format("{},{},{}", label("release", status.release),
                                label("mode", status.mode), label("policy", status.policy)));
  out.metric("routing", "1 if decisions are being made.").sample(status.state == "routing");
  out.metric("enforcing", "1 if decisions are applied: not under shadow or revert.")
      .sample(status.state == "routing" && status.mode != "shadow" && status.mode != "revert" &&
              status.trial_mode != "shadow");
  if (status.jobs_to_revert) {
    out.metric("jobs_to_revert",
               "Waiting jobs that mode revert has yet to give back what they asked for.")
        .sample(*status.jobs_to_revert);
  }
  out.metric("max_nudge", "In points; 0 while the nudge is off or stands down.")
      .sample(static_cast<double>(status.max_nudge));
  out.metric("problems", "Problems that 'shunt status' lists.")
      .sample(std::uint64_t{status.problems.size()});
  out.metric("live_data", "1 if policies see the current loads.").sample(status.live);
  out.metric("status_timestamp_seconds", "When this file was written.").sample(status.written);
  out.metric("config_timestamp_seconds", "When the configuration in use was loaded.")
      .sample(status.config_loaded);
  out.metric("poll_timestamp_seconds", "When the last good poll began.").sample(status.polled);
  out.metric("poll_duration_seconds", "How long it took.").sample(status.poll_duration);
  out.metric("poll_interval_seconds", "The pause between polls.").sample(status.poll_interval);
  out.metric("polls_total", "Polls that succeeded.").sample(status.polls);
  out.metric("poll_failures_total", "Polls that failed.").sample(status.poll_failures);
  out.metric("save_timestamp_seconds", "When the state was last saved.").sample(status.saved);
  out.metric("save_failures_total", "Saves that failed.").sample(status.save_failures);
}

void add_jobs(MetricsText& out, const Status& status) {
  out.metric("jobs_routed_total", "Submissions that were given partitions.")
      .sample(status.counts.routed);
  out.metric("jobs_shadowed_total", "Decisions that were only recorded.")
      .sample(status.counts.shadowed);
  out.metric("jobs_moved_total", "Pending jobs that were moved.").sample(status.counts.moved);
  out.metric("jobs_overflowed_total", "Jobs that named a partition and were given another.")
      .sample(status.counts.overflowed);
  out.metric("jobs_nudged_total", "Submissions that got a nudge.").sample(status.counts.nudged);
  out.metric("limits_revised_total", "Changes to a time limit.")
      .sample(status.counts.limits_revised);
  out.metric("nudges_revised_total", "Changes to a nudge.").sample(status.counts.nudges_revised);
  out.metric("revisions_refused_total", "Updates that Slurm refused.")
      .sample(status.counts.revisions_refused);
  out.metric("jobs_passed_through_total", "Submissions that were left alone.");
  for (const auto& [reason, count] : status.counts.passed_through) {
    out.sample(count, label("reason", reason));
  }
  out.metric("jobs_learned_total", "Jobs that the learner has seen.").sample(status.jobs_learned);
  out.metric("arrival_rate", "Learned jobs per second.").sample(status.arrival_rate);
  out.metric("cutoff_seconds", "The boundaries between size intervals.");
  for (std::size_t i = 0; i < status.plan.cutoffs.size(); ++i) {
    out.sample(status.plan.cutoffs[i].size.count(), label("cutoff", std::to_string(i + 1)));
  }
}

void add_histogram(MetricsText& out, const std::string& name, const WaitHistogram& waits,
                   const std::string& labels) {
  std::uint64_t jobs = 0;
  out.series(name + "_bucket");
  for (std::size_t bucket = 0; bucket < waits.jobs.size(); ++bucket) {
    jobs += waits.jobs[bucket];
    const std::string bound = bucket < kWaitBounds.size() ? number(kWaitBounds[bucket]) : "+Inf";
    out.sample(jobs, labels + (labels.empty() ? "" : ",") + label("le", bound));
  }
  out.series(name + "_sum").sample(waits.seconds, labels);
  out.series(name + "_count").sample(jobs, labels);
}

void add_waits(MetricsText& out, const JobCounts& counts) {
  out.histogram("job_wait_seconds", "From eligible to started, by CPUs times time limit.");
  for (std::size_t size = 0; size < counts.waits.size(); ++size) {
    const double least = size == 0 ? 0 : kCpuHourBounds[size - 1];
    const std::string size_class =
        label("cpu_hours", size < kCpuHourBounds.size()
                               ? number(least) + "-" + number(kCpuHourBounds[size])
                               : number(least) + "+");
    add_histogram(out, "job_wait_seconds", counts.waits[size], size_class);
  }
  out.histogram("gpu_job_wait_seconds", "From eligible to started, for jobs with GPUs.");
  add_histogram(out, "gpu_job_wait_seconds", counts.gpu_job_waits, "");
  out.metric("gpu_busy_seconds_total", "GPUs in use, times time.").sample(counts.gpu_hours * 3600);
  out.metric("gpu_idle_in_demand_seconds_total",
             "GPUs that stood idle while a GPU job waited, times time.")
      .sample(counts.gpu_hours_idle_in_demand * 3600);
}

void add_partitions(MetricsText& out, const Status& status) {
  const auto add = [&](std::string_view name, std::string_view help, auto value_of) {
    out.metric(name, help);
    for (const PartitionStatus& partition : status.partitions) {
      out.sample(value_of(partition), label("partition", partition.name));
    }
  };
  add("partition_up", "1 if jobs may be routed there.", [](auto& p) { return p.up; });
  add("partition_cpus", "CPUs in service.", [](auto& p) { return p.cpus; });
  add("partition_idle_cpus", "Idle CPUs.", [](auto& p) { return p.load.idle_cpus; });
  add("partition_gpus", "GPUs in service.", [](auto& p) { return p.gpus; });
  add("partition_idle_gpus", "Idle GPUs on nodes that have an idle CPU.",
      [](auto& p) { return p.load.idle_gpus; });
  add("partition_running_jobs", "Running jobs.", [](auto& p) { return p.load.running_jobs; });
  add("partition_waiting_jobs", "Jobs that wait for its CPUs.",
      [](auto& p) { return p.load.waiting_jobs; });
  add("partition_backlog_cpu_seconds", "Expected work that runs or waits there.",
      [](auto& p) { return p.load.backlog(); });
  add("partition_backlog_gpu_seconds", "The same of its GPU jobs, in GPUs.",
      [](auto& p) { return p.load.running_gpu_work + p.load.waiting_gpu_work; });
  add("partition_first_choices_total", "Decisions that listed it first.",
      [](auto& p) { return p.first_choices; });
  out.metric("partition_share", "The planned fraction of jobs.");
  for (std::size_t p = 0; p < std::min(status.plan.shares.size(), status.partitions.size()); ++p) {
    out.sample(status.plan.shares[p], label("partition", status.partitions[p].name));
  }
}

}  // namespace

std::string format_metrics(const Status& status) {
  MetricsText out;
  add_health(out, status);
  add_jobs(out, status);
  add_waits(out, status.counts);
  add_partitions(out, status);
  return out.text();
}

}  // namespace shunt::plugin
