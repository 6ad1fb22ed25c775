#include "sim_harness/admin/status_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/display/text_table.hpp"

namespace shunt::sim {
namespace {

constexpr Seconds kLongestSilence = 2 * kStatusHeartbeat;

std::string status_line(std::string_view label, std::string_view text) {
  return fmt::format("{:<16}{}\n", label, printable(text));
}

std::string rounded_span(Seconds span) {
  return format_rough_duration(
      std::chrono::round<std::chrono::seconds>(std::clamp(span, Seconds{0}, Seconds{1e12})));
}

std::string time_ago(Seconds instant, Seconds now) { return rounded_span(now - instant) + " ago"; }

std::string revert_words(const Status& status) {
  if (!status.jobs_to_revert) return "reverting: the queue has not been read yet";
  if (*status.jobs_to_revert > 0) {
    return fmt::format("reverting: {} waiting jobs have yet to get back what they asked for",
                       *status.jobs_to_revert);
  }
  if (status.jobs_without_home == 0)
    return "revert is done: every waiting job has what it asked for";
  return fmt::format(
      "revert is done, but {} waiting {}", status.jobs_without_home,
      status.jobs_without_home == 1
          ? "job stays where Shunt put it, because its own partition cannot run it"
          : "jobs stay where Shunt put them, because their own partitions cannot run them");
}

std::string state_words(const Status& status, Seconds now) {
  if (status.state == "stopped") return "stopped " + time_ago(status.written, now);
  if (now - status.written > kLongestSilence) {
    return "out of date: is slurmctld running, and can it write to the state folder?";
  }
  if (status.state == "unconfigured") return "passing jobs through: no usable configuration";
  if (status.state == "waiting") return "passing jobs through until the controller answers";
  if (status.mode == "revert") return revert_words(status);
  if (status.mode == "fallback")
    return "fallback mode: only jobs that cannot run in their own partition are routed";
  const bool shadow = status.mode == "shadow" || status.trial_mode == "shadow";
  return shadow ? "shadow mode: decisions are only recorded" : status.state;
}

std::string option_lines(const Status& status, Seconds now) {
  std::string text;
  if (status.trial && *status.trial > Seconds{0}) {
    const Seconds end = (std::floor(status.written / *status.trial) + 1) * *status.trial;
    text += status_line("Trial", fmt::format("periods of {}; this one is {} and ends in {}",
                                             format_rough_duration(*status.trial),
                                             status.trial_mode, rounded_span(end - now)));
  }
  if (!status.nudge_objection.empty()) {
    text += status_line("Nudge", "inactive: " + status.nudge_objection);
  } else if (status.max_nudge > 0) {
    text += status_line("Nudge", fmt::format("up to {} points of priority", status.max_nudge));
  }
  for (const PartitionStatus& partition : status.partitions) {
    if (partition.overflow.empty()) continue;
    const std::vector<std::string_view> names(partition.overflow.begin(), partition.overflow.end());
    text += status_line("Overflow", fmt::format("{} to {}", partition.name, join(names, ", ")));
  }
  return text;
}

std::string data_words(const Status& status, Seconds now) {
  std::string text = status.polled
                         ? fmt::format("polled {}, every {}", time_ago(*status.polled, now),
                                       format_rough_duration(status.poll_interval))
                         : "never polled";
  if (status.poll_failures > 0) text += fmt::format("; failed polls: {}", status.poll_failures);
  return status.live ? text : text + "; no recent data on the queue";
}

std::string gpu_lines(const JobCounts& counts) {
  const auto jobs_in = [](const WaitHistogram& waits) {
    return std::reduce(waits.jobs.begin(), waits.jobs.end(), 0.0);
  };
  const double gpu_jobs = jobs_in(counts.gpu_job_waits);
  if (gpu_jobs == 0 && counts.gpu_hours + counts.gpu_hours_idle_in_demand == 0) return "";
  std::string text = status_line(
      "GPUs", fmt::format("{:.0f} GPU-hours used; {:.0f} stood idle while GPU jobs waited",
                          counts.gpu_hours, counts.gpu_hours_idle_in_demand));
  double other_jobs = -gpu_jobs;
  double other_seconds = -counts.gpu_job_waits.seconds;
  for (const WaitHistogram& waits : counts.waits) {
    other_jobs += jobs_in(waits);
    other_seconds += waits.seconds;
  }
  const auto mean = [](double seconds, double jobs) {
    return jobs > 0 ? rounded_span(Seconds{seconds / jobs}) : "-";
  };
  return text + status_line("Mean wait", fmt::format("GPU jobs {}; other jobs {}",
                                                     mean(counts.gpu_job_waits.seconds, gpu_jobs),
                                                     mean(other_seconds, other_jobs)));
}

std::string cutoffs_line(std::string_view label, const Plan& plan) {
  std::string cutoffs;
  for (const Cutoff& cutoff : plan.cutoffs) {
    cutoffs += (cutoffs.empty() ? "" : ", ") + format_rough_duration(cutoff.size);
  }
  return cutoffs.empty() ? "" : status_line(label, cutoffs + (plan.learned ? " (learned)" : ""));
}

/// The partition's share of the jobs without GPUs, or else of the GPU jobs.
std::string share_cell(const Status& status, std::size_t partition) {
  const auto share_in = [&](const Plan& plan) {
    return partition < plan.shares.size() ? plan.shares[partition] : 0;
  };
  if (share_in(status.plan) == 0 && share_in(status.gpu_plan) > 0) {
    return fmt::format("{:.0f}% of GPU jobs", 100 * share_in(status.gpu_plan));
  }
  return partition < status.plan.shares.size() ? fmt::format("{:.0f}%", 100 * share_in(status.plan))
                                               : "-";
}

std::string plan_lines(const Status& status, Seconds now) {
  std::string text = status_line("Policy", fmt::format("{}, size: {}", status.policy, status.size));
  text += cutoffs_line("Cutoffs", status.plan);
  if (status.gpu_plan.cutoffs != status.plan.cutoffs)
    text += cutoffs_line("GPU cutoffs", status.gpu_plan);
  if (!status.plan.note.empty()) text += status_line("Note", status.plan.note);
  text += option_lines(status, now) + gpu_lines(status.counts);
  text += status_line("Data", data_words(status, now));
  return text + status_line("Learned from",
                            fmt::format("{} jobs, now {:.0f} an hour; {}", status.jobs_learned,
                                        status.arrival_rate * 3600,
                                        status.saved ? "saved " + time_ago(*status.saved, now)
                                                     : "nothing saved since the start"));
}

std::string partition_table(const Status& status) {
  const bool has_gpus = std::ranges::any_of(
      status.partitions, [](const PartitionStatus& one) { return one.gpus > 0; });
  const auto with_gpus = [&](std::vector<std::string> row, const std::string& all,
                             const std::string& idle) {
    if (has_gpus) row.insert(row.begin() + 4, {all, idle});
    return row;
  };
  TextTable table(with_gpus({"partition", "state", "cpus", has_gpus ? "idle cpus" : "idle",
                             "running", "waiting", "backlog (CPU-h)", "share", "first choice"},
                            "gpus", "idle gpus"),
                  2);
  for (std::size_t p = 0; p < status.partitions.size(); ++p) {
    const PartitionStatus& partition = status.partitions[p];
    const auto polled = [&](double value, int decimals = 0) {
      return status.polled ? fmt::format("{:.{}f}", value, decimals) : "-";
    };
    table.add_row(with_gpus(
        {partition.name, partition.up ? "up" : "down", fmt::format("{:.0f}", partition.cpus),
         polled(partition.load.idle_cpus), polled(partition.load.running_jobs),
         polled(partition.load.waiting_jobs), polled(partition.load.backlog() / 3600, 1),
         share_cell(status, p), std::to_string(partition.first_choices)},
        fmt::format("{:.0f}", partition.gpus), polled(partition.load.idle_gpus)));
  }
  return table.render();
}

std::string submission_table(const Status& status, Seconds now) {
  const JobCounts& counts = status.counts;
  TextTable table({"since " + time_ago(counts.since.value_or(status.started), now), "jobs"});
  table.add_row({"routed", std::to_string(counts.routed)});
  const auto add = [&](const std::string& label, std::uint64_t count) {
    if (count > 0) table.add_row({label, std::to_string(count)});
  };
  add("only recorded (shadow mode)", counts.shadowed);
  add("given an overflow", counts.overflowed);
  add("nudged", counts.nudged);
  add("moved while pending", counts.moved);
  add("time limit revised", counts.limits_revised);
  add("nudge revised", counts.nudges_revised);
  add("revision refused by Slurm", counts.revisions_refused);
  for (const auto& [reason, count] : counts.passed_through) add("passed through: " + reason, count);
  return table.render();
}

}  // namespace

std::string status_text(const Status& status, Seconds now) {
  std::string text = status_line("State", state_words(status, now));
  for (const std::string& problem : status.problems) text += status_line("Problem", problem);
  text += status_line(
      "Plugin", fmt::format("Shunt {} in slurmctld {}, process {}, heard from {}", status.release,
                            status.slurm_version, status.pid, time_ago(status.written, now)));
  text += status_line(
      "Configuration",
      status.config_file +
          (status.config_loaded ? ", loaded " + time_ago(*status.config_loaded, now) : ""));
  if (status.config_loaded) text += plan_lines(status, now) + '\n' + partition_table(status);
  return text + '\n' + submission_table(status, now);
}

}  // namespace shunt::sim
