#include "sim_harness/audit/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/display/html.hpp"

namespace shunt::audit {
namespace {

using charts::with_commas;
using sim::Metric;
using Cells = std::vector<std::string>;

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
  add_tally("revised while waiting", actions.revised);
  add_tally("ran outside their home", actions.outside_home, "- in ");
  add_if_any("routed, home unknown", actions.unknown_home);
  add("nudged", actions.nudged);
  add_if_any("decided in shadow only", actions.shadowed.total);
  add_if_any("nudged in shadow only", actions.nudged_in_shadow);
  add_tally("left alone", actions.left_alone);
  if (actions.without_note.total > 0)
    add_tally("untouched, or without a note", actions.without_note);
  add_if_any("cancelled before their start", actions.cancelled);
  return table;
}

std::string metric_cell(Metric metric, double value) {
  return std::isfinite(value) ? sim::format_metric(metric, value) : "-";
}

std::string change_cell(const Change& change) {
  return change.blocks > 0 ? sim::format_change(change.ratio.value) : "-";
}

Table overall_table(const Audit& audit, const Sides<std::string_view>& sides) {
  Table table{"All jobs",
              {{"", std::string(sides.without), std::string(sides.with), "change", "95% interval"},
               {"jobs counted", with_commas(audit.all.jobs.without),
                with_commas(audit.all.jobs.with), "", ""}}};
  const auto add = [&](std::string_view what, const Change& change, const auto& cell) {
    table.rows.push_back({std::string(what), cell(change.mean.without), cell(change.mean.with),
                          change_cell(change), sim::format_change_range(change.ratio)});
  };
  add("typical slowdown", audit.typical_slowdown,
      [](double value) { return metric_cell(Metric::slowdown, value); });
  for (const Metric metric : kAuditedMetrics) {
    add(metric == Metric::slowdown ? "mean slowdown" : sim::info_of(metric).label,
        audit.all.changes[metric], [&](double value) { return metric_cell(metric, value); });
  }
  add(sim::info_of(Metric::p99_wait).label,
      {.mean = audit.p99_wait,
       .ratio = {sim::ratio_of(audit.p99_wait.with, audit.p99_wait.without)},
       .blocks = audit.all.changes[Metric::mean_wait].blocks},
      [](double value) { return metric_cell(Metric::p99_wait, value); });
  const auto amount = [](double value) {
    return std::isfinite(value) ? fmt::format("{:.{}f}", value, value < 100 ? 1 : 0) : "-";
  };
  add("load: jobs a day", audit.load.jobs, amount);
  add("load: CPU-hours a day", audit.load.cpu_hours, amount);
  return table;
}

Cells group_row(const Group& group) {
  Cells row{group.name, with_commas(group.jobs.without + group.jobs.with)};
  for (const Metric metric : {Metric::mean_wait, Metric::slowdown}) {
    const Change& change = group.changes[metric];
    row.insert(row.end(), {metric_cell(metric, change.mean.without) + " > " +
                               metric_cell(metric, change.mean.with),
                           change_cell(change), sim::format_change_range(change.ratio)});
  }
  return row;
}

}  // namespace

std::vector<Table> tables_of(const AuditReport& report, std::size_t most_rows) {
  const AuditLog& log = report.log;
  const Audit& audit = report.audit;
  const Sides<std::string_view>& sides = report.wording.sides;
  std::vector<Table> tables{actions_table(log.actions, most_rows)};
  if (audit.all.jobs.with + audit.all.jobs.without == 0) return tables;
  tables.push_back(overall_table(audit, sides));
  const auto add_groups = [&](std::string_view what, const char* heading,
                              std::span<const Group> groups) {
    if (groups.empty()) return;
    Table table{fmt::format("By {}, {} > {}", what, sides.without, sides.with),
                {{heading, "jobs", "mean wait", "change", "95% interval", "slowdown", "change",
                  "95% interval"}}};
    if (groups.size() > most_rows) {
      table.title += fmt::format(": the {} of {} with most jobs", most_rows, groups.size());
      groups = groups.first(most_rows);
    }
    std::ranges::transform(groups, std::back_inserter(table.rows), group_row);
    tables.push_back(std::move(table));
  };
  add_groups("job size", "CPU-hours", audit.by_size);
  tables.back().rows.push_back(group_row(audit.largest));
  add_groups(log.by_home ? "home partition" : "the partition that they ran in", "partition",
             audit.by_partition);
  add_groups("user", "user", audit.by_user);
  return tables;
}

}  // namespace shunt::audit
