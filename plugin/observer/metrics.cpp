#include "plugin/observer/metrics.hpp"

#include <fmt/core.h>

#include <array>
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

/// Writes the samples of one metric.
class Samples {
 public:
  Samples(std::string& text, std::string_view name) : text_(text), name_(name) {}

  template <typename Value>
  void add(Value value, const std::string& labels = "") {
    if constexpr (std::is_arithmetic_v<Value>) {
      write("", static_cast<double>(value), labels);
    } else if constexpr (std::is_same_v<Value, Seconds>) {
      write("", value.count(), labels);
    } else if (value) {
      add(*value, labels);
    }
  }

  void add_histogram(const WaitHistogram& waits, const std::string& labels) {
    double jobs = 0;
    for (std::size_t bucket = 0; bucket < waits.jobs.size(); ++bucket) {
      jobs += static_cast<double>(waits.jobs[bucket]);
      const std::string bound = bucket < kWaitBounds.size() ? number(kWaitBounds[bucket]) : "+Inf";
      write("_bucket", jobs, labels + (labels.empty() ? "" : ",") + label("le", bound));
    }
    write("_sum", waits.seconds, labels);
    write("_count", jobs, labels);
  }

 private:
  void write(std::string_view suffix, double value, const std::string& labels) {
    text_ += fmt::format("shunt_{}{}{} {}\n", name_, suffix,
                         labels.empty() ? "" : "{" + labels + "}", number(value));
  }

  std::string& text_;
  std::string_view name_;
};

struct MetricRow {
  std::string_view name;
  std::string_view labels;
  std::string_view help;
  void (*write)(Samples& out, const Status& status);
  bool is_histogram = false;

  /// By Prometheus's convention, the name tells a counter from a gauge.
  std::string_view type() const {
    return is_histogram ? "histogram" : name.ends_with("_total") ? "counter" : "gauge";
  }
};

bool is_enforcing(const Status& status) {
  return status.state == "routing" && status.mode != "shadow" && status.mode != "revert" &&
         status.trial_mode != "shadow";
}

void write_info(Samples& out, const Status& status) {
  out.add(1, fmt::format("{},{},{}", label("release", status.release), label("mode", status.mode),
                         label("policy", status.policy)));
}

void write_passed_through(Samples& out, const Status& status) {
  for (const auto& [reason, count] : status.counts.passed_through) {
    out.add(count, label("reason", reason));
  }
}

void write_cutoffs(Samples& out, const Status& status) {
  for (std::size_t i = 0; i < status.plan.cutoffs.size(); ++i) {
    out.add(status.plan.cutoffs[i].size, label("cutoff", std::to_string(i + 1)));
  }
}

void write_waits(Samples& out, const Status& status) {
  for (std::size_t size = 0; size < status.counts.waits.size(); ++size) {
    const std::string least = number(size == 0 ? 0 : kCpuHourBounds[size - 1]);
    const std::string most =
        size < kCpuHourBounds.size() ? "-" + number(kCpuHourBounds[size]) : "+";
    out.add_histogram(status.counts.waits[size], label("cpu_hours", least + most));
  }
}

void write_shares(Samples& out, const Status& status) {
  for (std::size_t p = 0; p < std::min(status.plan.shares.size(), status.partitions.size()); ++p) {
    out.add(status.plan.shares[p], label("partition", status.partitions[p].name));
  }
}

template <typename Value>
void add_per_partition(Samples& out, const Status& status, Value value_of) {
  for (const PartitionStatus& partition : status.partitions) {
    out.add(value_of(partition), label("partition", partition.name));
  }
}

constexpr auto kMetricRows = std::to_array<MetricRow>({
    {"info", "release, mode, policy", "Always 1. The labels say what is in use.", write_info},
    {"routing", "", "1 if Shunt is making decisions, in shadow mode too.",
     [](Samples& out, const Status& s) { out.add(s.state == "routing"); }},
    {"enforcing", "",
     "1 if the decisions are applied: not in shadow or revert mode, nor in a shadow period.",
     [](Samples& out, const Status& s) { out.add(is_enforcing(s)); }},
    {"jobs_to_revert", "",
     "In revert mode, the waiting jobs that have not yet got back what they asked for.",
     [](Samples& out, const Status& s) { out.add(s.jobs_to_revert); }},
    {"max_nudge", "",
     "The most priority points that the nudge adds; 0 while it is off or cannot work.",
     [](Samples& out, const Status& s) { out.add(s.max_nudge); }},
    {"problems", "", "How many problems 'shunt status' lists.",
     [](Samples& out, const Status& s) { out.add(s.problems.size()); }},
    {"live_data", "", "1 if the policy sees the current load of the partitions.",
     [](Samples& out, const Status& s) { out.add(s.live); }},
    {"status_timestamp_seconds", "", "When this file was written.",
     [](Samples& out, const Status& s) { out.add(s.written); }},
    {"config_timestamp_seconds", "", "When the configuration in use was loaded.",
     [](Samples& out, const Status& s) { out.add(s.config_loaded); }},
    {"poll_timestamp_seconds", "", "When the last successful poll of the controller began.",
     [](Samples& out, const Status& s) { out.add(s.polled); }},
    {"poll_duration_seconds", "", "How long the last successful poll took.",
     [](Samples& out, const Status& s) { out.add(s.poll_duration); }},
    {"poll_interval_seconds", "", "The pause between polls, which grows while they are slow.",
     [](Samples& out, const Status& s) { out.add(s.poll_interval); }},
    {"polls_total", "", "Polls that succeeded.",
     [](Samples& out, const Status& s) { out.add(s.polls); }},
    {"poll_failures_total", "", "Polls that failed.",
     [](Samples& out, const Status& s) { out.add(s.poll_failures); }},
    {"save_timestamp_seconds", "", "When the learned state was last saved.",
     [](Samples& out, const Status& s) { out.add(s.saved); }},
    {"save_failures_total", "", "Attempts to save the learned state that failed.",
     [](Samples& out, const Status& s) { out.add(s.save_failures); }},
    {"jobs_routed_total", "", "Submissions whose partitions Shunt chose.",
     [](Samples& out, const Status& s) { out.add(s.counts.routed); }},
    {"jobs_shadowed_total", "", "Submissions for which a decision was only recorded.",
     [](Samples& out, const Status& s) { out.add(s.counts.shadowed); }},
    {"jobs_moved_total", "", "Changes to the partitions of a waiting job.",
     [](Samples& out, const Status& s) { out.add(s.counts.moved); }},
    {"jobs_overflowed_total", "", "Jobs that named a partition and were given another as well.",
     [](Samples& out, const Status& s) { out.add(s.counts.overflowed); }},
    {"jobs_nudged_total", "", "Submissions that got a nudge in priority.",
     [](Samples& out, const Status& s) { out.add(s.counts.nudged); }},
    {"limits_revised_total", "", "Changes to the time limit of a waiting job.",
     [](Samples& out, const Status& s) { out.add(s.counts.limits_revised); }},
    {"nudges_revised_total", "", "Changes to the nudge of a waiting job.",
     [](Samples& out, const Status& s) { out.add(s.counts.nudges_revised); }},
    {"revisions_refused_total", "", "Changes to a waiting job that Slurm refused.",
     [](Samples& out, const Status& s) { out.add(s.counts.revisions_refused); }},
    {"jobs_passed_through_total", "reason",
     "Submissions that were left alone, by the reasons of 'shunt status'.", write_passed_through},
    {"jobs_learned_total", "", "Jobs that Shunt has learned from.",
     [](Samples& out, const Status& s) { out.add(s.jobs_learned); }},
    {"arrival_rate", "", "Jobs submitted per second, as learned.",
     [](Samples& out, const Status& s) { out.add(s.arrival_rate); }},
    {"cutoff_seconds", "cutoff",
     "The job sizes at which the policy changes partition, numbered from 1.", write_cutoffs},
    {"job_wait_seconds", "cpu_hours",
     "Waits from eligible to started, by CPUs times time limit: 0-1, 1-10, 10-100, 100-1000 or "
     "1000+.",
     write_waits, true},
    {"gpu_job_wait_seconds", "", "Waits of GPU jobs, from eligible to started.",
     [](Samples& out, const Status& s) { out.add_histogram(s.counts.gpu_job_waits, ""); }, true},
    {"gpu_busy_seconds_total", "", "GPU-seconds that jobs held.",
     [](Samples& out, const Status& s) { out.add(s.counts.gpu_hours * 3600); }},
    {"gpu_idle_in_demand_seconds_total", "", "GPU-seconds that stood idle while a GPU job waited.",
     [](Samples& out, const Status& s) { out.add(s.counts.gpu_hours_idle_in_demand * 3600); }},
    {"partition_up", "partition", "1 if jobs may be routed to the partition.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s, [](auto& p) { return p.up; });
     }},
    {"partition_cpus", "partition", "CPUs in service.",
     [](Samples& out,
        const Status& s) { add_per_partition(out, s, [](auto& p) { return p.cpus; }); }},
    {"partition_idle_cpus", "partition", "Idle CPUs.",
     [](Samples& out,
        const Status& s) { add_per_partition(out, s, [](auto& p) { return p.load.idle_cpus; }); }},
    {"partition_gpus", "partition", "GPUs in service.",
     [](Samples& out,
        const Status& s) { add_per_partition(out, s, [](auto& p) { return p.gpus; }); }},
    {"partition_idle_gpus", "partition", "Idle GPUs on nodes that have an idle CPU.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s, [](auto& p) { return p.load.idle_gpus; });
     }},
    {"partition_running_jobs", "partition", "Running jobs.",
     [](Samples& out,
        const Status&
            s) { add_per_partition(out, s, [](auto& p) { return p.load.running_jobs; }); }},
    {"partition_waiting_jobs", "partition", "Jobs that wait for the partition's resources.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s, [](auto& p) { return p.load.waiting_jobs; });
     }},
    {"partition_backlog_cpu_seconds", "partition",
     "The CPU time that its running and waiting jobs are still expected to use.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s, [](auto& p) { return p.load.backlog(); });
     }},
    {"partition_backlog_gpu_seconds", "partition",
     "The GPU time that its running and waiting jobs are still expected to use.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s,
                         [](auto& p) { return p.load.running_gpu_work + p.load.waiting_gpu_work; });
     }},
    {"partition_first_choices_total", "partition", "Decisions that listed the partition first.",
     [](Samples& out, const Status& s) {
       add_per_partition(out, s, [](auto& p) { return p.first_choices; });
     }},
    {"partition_share", "partition",
     "The fraction of jobs that the policy plans for the partition, if it has such a plan.",
     write_shares},
});

}  // namespace

std::string format_metrics(const Status& status) {
  std::string text;
  for (const MetricRow& row : kMetricRows) {
    text +=
        fmt::format("# HELP shunt_{0} {1}\n# TYPE shunt_{0} {2}\n", row.name, row.help, row.type());
    Samples samples(text, row.name);
    row.write(samples, status);
  }
  return text;
}

std::string describe_metrics() {
  std::string text;
  for (const MetricRow& row : kMetricRows) {
    text +=
        fmt::format("| `shunt_{}` | {} | {} | {} |\n", row.name, row.type(), row.labels, row.help);
  }
  return text;
}

}  // namespace shunt::plugin
