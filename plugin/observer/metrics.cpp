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

class MetricsText {
 public:
  /// By Prometheus's convention, the name tells a counter from a gauge.
  MetricsText& metric(std::string_view name, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP shunt_{0} {1}\n# TYPE shunt_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
    return *this;
  }

  void sample(double value, const std::string& labels = "") {
    text_ += fmt::format("shunt_{}{} {}\n", name_, labels.empty() ? "" : "{" + labels + "}",
                         std::isinf(value) ? "+Inf" : fmt::format("{}", value));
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
  std::string_view name_;
};

void add_health(MetricsText& out, const Status& status) {
  out.metric("info", "The release, mode and policy in use.")
      .sample(true, fmt::format("{},{},{}", label("release", status.release),
                                label("mode", status.mode), label("policy", status.policy)));
  out.metric("routing", "1 if decisions are being made.").sample(status.state == "routing");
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
  out.metric("jobs_routed_total", "Submissions that were given partitions.").sample(status.routed);
  out.metric("jobs_shadowed_total", "Decisions that were only recorded.").sample(status.shadowed);
  out.metric("jobs_moved_total", "Pending jobs that were moved.").sample(status.moved);
  out.metric("jobs_passed_through_total", "Submissions that were left alone.");
  for (const auto& [reason, count] : status.passed_through) {
    out.sample(count, label("reason", reason));
  }
  out.metric("jobs_learned_total", "Jobs that the learner has seen.").sample(status.jobs_learned);
  out.metric("arrival_rate", "Learned jobs per second.").sample(status.arrival_rate);
  out.metric("cutoff_seconds", "The boundaries between size intervals.");
  for (std::size_t i = 0; i < status.plan.cutoffs.size(); ++i) {
    out.sample(status.plan.cutoffs[i].size.count(), label("cutoff", std::to_string(i + 1)));
  }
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
  add("partition_running_jobs", "Running jobs.", [](auto& p) { return p.load.running_jobs; });
  add("partition_waiting_jobs", "Jobs that wait for its CPUs.",
      [](auto& p) { return p.load.waiting_jobs; });
  add("partition_backlog_cpu_seconds", "Expected work that runs or waits there.",
      [](auto& p) { return p.load.backlog(); });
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
  add_partitions(out, status);
  return out.text();
}

}  // namespace shunt::plugin
