#include "sim_harness/replay/output/comparison.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/display/text_table.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::sim {
namespace {

using Rows = std::span<const PolicySummary>;

constexpr std::size_t kInferencesListed = 10;

std::string rough(double seconds) { return format_rough_duration(Seconds{seconds}); }

std::string row_label(const PolicySummary& row) { return label_of_policy(row.policy, row.oracle); }

std::string waits_table(Rows rows) {
  std::vector<std::string> header{"policy",   "mean wait",  "median wait",     "p99 wait",
                                  "max wait", "wait + run", "bounded slowdown"};
  if (rows.size() > 1) header.emplace_back("vs first row");
  TextTable table(header);
  for (const PolicySummary& row : rows) {
    const Summary& summary = row.summary;
    std::vector cells{row_label(row),
                      rough(summary.mean_wait),
                      rough(summary.p50_wait),
                      rough(summary.p99_wait),
                      rough(summary.max_wait),
                      rough(summary.mean_response),
                      fmt::format("{:.2f}", summary.mean_bounded_slowdown)};
    if (&row != rows.data()) {
      const double ratio = summary.mean_bounded_slowdown / rows[0].summary.mean_bounded_slowdown;
      cells.push_back(format_change(ratio));
    }
    table.add_row(cells);
  }
  if (std::ranges::count(rows, kRecordedPolicy, &PolicySummary::policy) == 0) return table.render();
  return table.render() +
         fmt::format(
             "The row \"{}\" is the policy `{}`: a replay of today's settings, without Shunt.\n"
             "Its waits are simulated too, and are not those in the log.\n",
             label_of_policy(kRecordedPolicy), kRecordedPolicy);
}

std::string partition_label(const Scenario& scenario, PartitionIndex partition) {
  const std::string name = label_of(scenario.machine, partition);
  return partition < scenario.routed_partitions ? name : name + " (not routed)";
}

/// Whichever there are more of, policies or partitions, run down the page.
std::string partitions_table(const Scenario& scenario, Rows rows) {
  std::vector<std::vector<std::string>> grid{{"in use / share of jobs"}};
  for (const PolicySummary& row : rows) grid.emplace_back(1, row_label(row));
  for (PartitionIndex p = 0; p < scenario.machine.partitions.size(); ++p) {
    const bool by_gpus = rows[0].summary.gpus && rows[0].summary.partitions[p].gpu_utilisation;
    grid[0].push_back(partition_label(scenario, p));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const PartitionSummary& partition = rows[i].summary.partitions[p];
      const std::string gpus =
          by_gpus ? fmt::format("GPUs {:3.0f}%, CPUs ", 100 * partition.gpu_utilisation.value_or(0))
                  : "";
      grid[i + 1].push_back(fmt::format("{}{:3.0f}% / {:3.0f}%", gpus, 100 * partition.utilisation,
                                        100 * partition.job_share));
    }
  }
  const std::size_t columns_that_always_fit = rows[0].summary.gpus ? 3 : 5;
  if (grid[0].size() > std::max(grid.size(), columns_that_always_fit)) {
    std::vector<std::vector<std::string>> turned(grid[0].size());
    for (const auto& cells : grid) {
      for (std::size_t i = 0; i < cells.size(); ++i) turned[i].push_back(cells[i]);
    }
    grid = std::move(turned);
  }
  TextTable table(grid[0]);
  for (const auto& cells : std::span(grid).subspan(1)) table.add_row(cells);
  return table.render();
}

std::string gpus_table(Rows rows) {
  if (!rows[0].summary.gpus) return {};
  TextTable table({"policy", "GPU jobs", "their mean wait", "wait of other jobs", "GPU-hours used",
                   "GPU-hours idle while they waited"});
  for (const PolicySummary& row : rows) {
    const GpuSummary gpus = row.summary.gpus.value_or(GpuSummary{});
    const std::optional<double> idle = gpus.idle_gpu_hours_while_waiting;
    table.add_row({row_label(row), std::to_string(gpus.jobs), rough(gpus.mean_wait),
                   gpus.other_jobs_mean_wait ? rough(*gpus.other_jobs_mean_wait) : "-",
                   fmt::format("{:.0f}", gpus.gpu_hours),
                   idle ? fmt::format("{:.0f}", *idle) : "-"});
  }
  return '\n' + table.render();
}

std::string preemption_table(Rows rows) {
  const auto loses_work = [](const PolicySummary& row) { return row.summary.lost_work.jobs > 0; };
  if (std::ranges::none_of(rows, loses_work)) return {};
  TextTable table({"policy", "jobs preempted", "times requeued", "cancelled", "CPU-hours lost",
                   "GPU-hours lost"});
  for (const PolicySummary& row : rows) {
    const LostWork& lost = row.summary.lost_work;
    table.add_row({row_label(row), std::to_string(lost.jobs), std::to_string(lost.requeued),
                   std::to_string(lost.cancelled), fmt::format("{:.1f}", lost.cpu_hours),
                   fmt::format("{:.1f}", lost.gpu_hours)});
  }
  return '\n' + table.render();
}

/// Empty unless there are several policies, and one of them updates jobs or lets them overflow.
std::string reach_table(Rows rows) {
  const auto acts_later = [](const PolicySummary& row) {
    return row.reach.updates > 0 || row.reach.overflowed > 0;
  };
  if (rows.size() == 1 || std::ranges::none_of(rows, acts_later)) return {};
  TextTable table(
      {"policy", "jobs that overflowed", "partition changes per job", "nudges per job"});
  for (const PolicySummary& row : rows) {
    table.add_row({row_label(row), std::to_string(row.reach.overflowed),
                   fmt::format("{:.3f}", row.reach.moves),
                   fmt::format("{:.3f}", row.reach.nudges)});
  }
  return '\n' + table.render();
}

std::string worst_served_table(Rows rows, std::string_view kind,
                               std::optional<Service> Summary::*worst) {
  if (!(rows[0].summary.*worst)) return {};
  TextTable table(
      {"policy", fmt::format("worst-served {}", kind), "jobs", "mean wait", "bounded slowdown"}, 2);
  for (const PolicySummary& row : rows) {
    const Service service = (row.summary.*worst).value_or(Service{});
    table.add_row({row_label(row), service.name, std::to_string(service.jobs),
                   rough(service.mean_wait), fmt::format("{:.2f}", service.mean_bounded_slowdown)});
  }
  return '\n' + table.render();
}

std::string reality_table(const Scenario& scenario, const RealityCheck& reality) {
  std::string text;
  if (reality.unplaced_jobs > 0 && scenario.machine.partitions.size() > 1) {
    text = fmt::format(
        "The log shows no configured partition for {} jobs, so the replay of today lets them start "
        "in any.\n",
        reality.unplaced_jobs);
  }
  if (reality.overall.jobs == 0)
    return text + "The log has no real waits to compare with the replay of today.\n";
  TextTable table({"today: real / replayed", "jobs", "mean wait", "median wait", "p99 wait"});
  const auto add = [&](const std::string& label, const WaitCheck& check) {
    const auto both = [&](double WaitFigures::*figure) {
      return fmt::format("{} / {:>5}", rough(check.logged.*figure), rough(check.simulated.*figure));
    };
    if (check.jobs == 0) return;
    table.add_row({label, std::to_string(check.jobs), both(&WaitFigures::mean),
                   both(&WaitFigures::p50), both(&WaitFigures::p99)});
  };
  add("all jobs", reality.overall);
  for (PartitionIndex p = 0; reality.partitions.size() > 1 && p < reality.partitions.size(); ++p) {
    add(partition_label(scenario, p), reality.partitions[p]);
  }
  return table.render() + text;
}

}  // namespace

std::string comparison_text(const Comparison& comparison) {
  const auto& [scenario, scheduler, warm_up, rows, verdict] = comparison;
  const Trace& trace = scenario.trace;
  std::string text =
      fmt::format("{}: {} read, {} replayed{}, {} skipped; load {:.2f}; scheduler {}\n\n",
                  printable(trace.name), trace.rows_read, trace.jobs.size(),
                  warm_up > 0 ? fmt::format(" ({} as warm-up)", warm_up) : "",
                  trace.rows_read - trace.jobs.size(), scenario.load, scheduler);
  text += verdict_text(verdict) + '\n';
  text += waits_table(rows) + preemption_table(rows) + gpus_table(rows);
  text += '\n' + partitions_table(scenario, rows) + reach_table(rows);
  text += worst_served_table(rows, "user", &Summary::worst_user);
  text += worst_served_table(rows, "account", &Summary::worst_account);
  for (const PolicySummary& row : rows) {
    if (row.summary.reality) text += '\n' + reality_table(scenario, *row.summary.reality);
  }
  const std::size_t listed = std::min(scenario.inferred.sentences.size(), kInferencesListed);
  if (listed > 0) text += "\nInferred from the log:\n";
  for (const std::string& inference : std::span(scenario.inferred.sentences).first(listed)) {
    text += "  - " + printable(inference) + '\n';
  }
  if (scenario.inferred.sentences.size() > kInferencesListed) {
    text += fmt::format("  and {} more, which --json and --report list\n",
                        scenario.inferred.sentences.size() - kInferencesListed);
  }
  for (const PolicySummary& row : rows) {
    if (row.final_plan.note.empty()) continue;
    text += fmt::format("\n{}, at the end of the log: {}\n", row.policy,
                        printable(row.final_plan.note));
  }
  return text;
}

}  // namespace shunt::sim
