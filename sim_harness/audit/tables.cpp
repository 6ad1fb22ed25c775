#include "sim_harness/audit/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/admin/outcome_words.hpp"
#include "sim_harness/display/html.hpp"

namespace shunt::audit {
namespace {

using charts::with_commas;
using sim::Metric;
using Cells = std::vector<std::string>;

/// Words for a key of Actions::left_alone or Actions::without_note.
std::string reason_in_words(std::string_view key) {
  if (key == "other_text") return "its AdminComment has other text";
  if (key == "not_finished") return "it has not ended, so sacct lacks its note";
  if (key == "before_any_note") return "it is older than Shunt's first note";
  return key == "unknown" ? "the reason is not known" : site::why_left_alone(key);
}

Tally with_reasons_in_words(const Tally& tally) {
  Tally worded{.total = tally.total};
  for (const auto& [key, jobs] : tally.by) worded.by[reason_in_words(key)] += jobs;
  return worded;
}

Table actions_table(const Actions& actions, std::size_t most_rows) {
  Table table{"What Shunt did", {{"", "jobs", "share"}}};
  const auto add = [&](std::string what, std::size_t jobs) {
    const double share = static_cast<double>(jobs) / static_cast<double>(actions.jobs);
    table.rows.push_back({std::move(what), with_commas(jobs), fmt::format("{:.1f}%", 100 * share)});
  };
  const auto add_if_any = [&](const char* what, std::size_t jobs) {
    if (jobs > 0) add(what, jobs);
  };
  const auto add_tally = [&](const char* what, const Tally& tally, const char* lead = "- ") {
    add(what, tally.total);
    std::vector<std::pair<std::string_view, std::size_t>> parts(tally.by.begin(), tally.by.end());
    std::ranges::stable_sort(parts, std::greater{}, [](const auto& part) { return part.second; });
    std::size_t others = tally.total;
    parts.resize(std::min(parts.size(), most_rows));
    for (const auto& [key, jobs] : parts) {
      add(lead + std::string(key), jobs);
      others -= jobs;
    }
    add_if_any("- others", others);
  };
  add("in the log", actions.jobs);
  add_tally("routed", actions.routed);
  add_tally("changed while waiting", actions.revised);
  add_tally("ran outside their own partition", actions.outside_home, "- in ");
  add_if_any("routed, own partition unknown", actions.unknown_home);
  add("nudged", actions.nudged);
  add_if_any("would be routed (shadow mode)", actions.shadowed.total);
  add_if_any("would be nudged (shadow mode)", actions.nudged_in_shadow);
  add_tally("left alone", with_reasons_in_words(actions.left_alone));
  if (actions.without_note.total > 0)
    add_tally("no note from Shunt in AdminComment", with_reasons_in_words(actions.without_note));
  add_if_any("cancelled before their start", actions.cancelled);
  return table;
}

std::string metric_cell(Metric metric, double value) {
  return std::isfinite(value) ? sim::format_metric(metric, value) : "-";
}

std::string change_cell(const Change& change) {
  return change.blocks > 0 ? sim::format_change(change.ratio.value) : "-";
}

std::string wait_cell(double value) { return metric_cell(Metric::mean_wait, value); }
std::string slowdown_cell(double value) { return metric_cell(Metric::slowdown, value); }

/// One row for each figure, with both sides and the change.
class ComparisonTable {
 public:
  ComparisonTable(std::string title, const Sides<std::string_view>& sides)
      : table_{std::move(title),
               {{"", std::string(sides.without), std::string(sides.with), "change",
                 "95% interval"}}} {}

  void add(std::string_view what, const Change& change, std::string (*cell)(double)) {
    table_.rows.push_back({std::string(what), cell(change.mean.without), cell(change.mean.with),
                           change_cell(change), sim::format_change_range(change.ratio)});
  }
  /// For an amount that may well be zero on one side, so that a ratio would mean nothing.
  void add_if_any(std::string_view what, const Sides<double>& amount) {
    if (amount.with > 0 || amount.without > 0) add(what, {.mean = amount}, format_amount);
  }
  void add_count(std::string_view what, const Sides<std::size_t>& jobs) {
    table_.rows.push_back(
        {std::string(what), with_commas(jobs.without), with_commas(jobs.with), "", ""});
  }
  Table take() { return std::move(table_); }

 private:
  Table table_;
};

Table overall_table(const Figures& figures, const Sides<std::string_view>& sides) {
  const sim::PerMetric<Figure>& by_arrival = figures.all.by_arrival;
  ComparisonTable table("All jobs", sides);
  table.add("mean wait, typical period", figures.all.waiting.typical, wait_cell);
  table.add("mean wait, all periods together", figures.all.waiting.overall, wait_cell);
  table.add_count("by arrival: jobs counted", figures.all.jobs);
  table.add("by arrival: mean wait", by_arrival[Metric::mean_wait].overall, wait_cell);
  table.add("by arrival: p99 wait",
            {.mean = figures.p99_wait,
             .ratio = {sim::ratio_of(figures.p99_wait.with, figures.p99_wait.without)},
             .blocks = by_arrival[Metric::mean_wait].overall.blocks},
            wait_cell);
  table.add("by arrival: typical slowdown", by_arrival[Metric::slowdown].typical, slowdown_cell);
  table.add("by arrival: mean slowdown", by_arrival[Metric::slowdown].overall, slowdown_cell);
  table.add("load: jobs a day", figures.load.jobs, format_amount);
  table.add("load: CPU-hours a day", figures.load.cpu_hours, format_amount);
  return table.take();
}

Table costs_table(const Figures& figures, const Sides<std::string_view>& sides) {
  const Costs& costs = figures.costs;
  ComparisonTable table("Costs", sides);
  table.add("mean run time", costs.run.overall, wait_cell);
  table.add("mean time from arrival to end", figures.all.by_arrival[Metric::response].overall,
            wait_cell);
  table.add_if_any("hours a day added by slower nodes", costs.hours_lost_to_speed.mean);
  table.add_if_any("CPU-hours a day in preempted runs", costs.preempted_cpu_hours.mean);
  table.add_if_any("jobs in 1,000 that never started", costs.never_started.overall.mean);
  return table.take();
}

Table gpus_table(const GpuFigures& gpus, const Load& load, const Sides<std::string_view>& sides) {
  ComparisonTable table("GPUs", sides);
  table.add_count("GPU jobs counted", gpus.gpu_jobs.jobs);
  table.add("mean wait of GPU jobs", gpus.gpu_jobs.waiting.overall, wait_cell);
  table.add("mean wait of other jobs", gpus.other_jobs.waiting.overall, wait_cell);
  table.add(gpus.idle_hours_while_waiting ? fmt::format("GPUs in use, of {:.0f}", gpus.installed)
                                          : "GPUs in use",
            gpus.in_use, format_amount);
  table.add("GPU-hours used a day", gpus.hours_used, format_amount);
  table.add("GPU-hours submitted a day", load.gpu_hours, format_amount);
  if (gpus.idle_hours_while_waiting) {
    table.add("GPU-hours a day idle while GPU jobs waited", *gpus.idle_hours_while_waiting,
              format_amount);
  }
  return table.take();
}

Cells group_row(const Group& group) {
  Cells row{group.name, with_commas(group.jobs.without + group.jobs.with)};
  for (const Metric metric : {Metric::mean_wait, Metric::slowdown}) {
    const Change& change =
        (metric == Metric::mean_wait ? group.waiting : group.by_arrival[metric]).overall;
    row.insert(row.end(), {metric_cell(metric, change.mean.without) + " > " +
                               metric_cell(metric, change.mean.with),
                           change_cell(change), sim::format_change_range(change.ratio)});
  }
  return row;
}

}  // namespace

std::vector<Table> tables_of(const AuditReport& report, std::size_t most_rows) {
  const AuditLog& log = report.log;
  const Figures& figures = report.audit.figures;
  const Sides<std::string_view>& sides = report.wording.sides;
  if (figures.all.jobs.with + figures.all.jobs.without == 0) {
    return {actions_table(log.actions, most_rows)};
  }
  std::vector<Table> tables{overall_table(figures, sides), costs_table(figures, sides)};
  if (figures.gpus) tables.push_back(gpus_table(*figures.gpus, figures.load, sides));
  const auto add_groups = [&](std::string_view what, const char* heading,
                              std::span<const Group> groups) {
    if (groups.empty()) return;
    Table table{fmt::format("By {} ({} > {})", what, sides.without, sides.with),
                {{heading, "jobs", "mean wait", "change", "95% interval", "slowdown", "change",
                  "95% interval"}}};
    if (groups.size() > most_rows) {
      table.title += fmt::format(": the {} of {} with the most jobs", most_rows, groups.size());
      groups = groups.first(most_rows);
    }
    std::ranges::transform(groups, std::back_inserter(table.rows), group_row);
    tables.push_back(std::move(table));
  };
  add_groups("job size", "CPU-hours", figures.by_size);
  if (!figures.by_size.empty()) tables.back().rows.push_back(group_row(figures.largest));
  add_groups(log.by_home ? "the partition that they would have had without Shunt"
                         : "the partition that they ran in",
             "partition", figures.by_partition);
  add_groups("user", "user", figures.by_user);
  tables.push_back(actions_table(log.actions, most_rows));
  return tables;
}

}  // namespace shunt::audit
