#include "sim_harness/output/comparison.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/output/text_table.hpp"

namespace shunt::sim {
namespace {

std::string rough(double seconds) { return format_rough_duration(Seconds{seconds}); }

std::string row_label(const PolicySummary& row) {
  return row.oracle ? row.policy + " (oracle)" : row.policy;
}

std::string waits_table(std::span<const PolicySummary> rows) {
  TextTable table({"policy", "mean wait", "p50", "p99", "max", "response", "bounded slowdown"});
  for (const PolicySummary& row : rows) {
    const Summary& summary = row.summary;
    table.add_row({row_label(row), rough(summary.mean_wait), rough(summary.p50_wait),
                   rough(summary.p99_wait), rough(summary.max_wait), rough(summary.mean_response),
                   fmt::format("{:.2f}", summary.mean_bounded_slowdown)});
  }
  return table.render();
}

std::string partitions_table(const Scenario& scenario, std::span<const PolicySummary> rows) {
  std::vector<std::string> header{"utilisation / job share"};
  for (const Partition& partition : scenario.machine.partitions) header.push_back(partition.name);
  TextTable table(header);
  for (const PolicySummary& row : rows) {
    std::vector<std::string> cells{row_label(row)};
    for (const PartitionSummary& partition : row.summary.partitions) {
      cells.push_back(fmt::format("{:3.0f}% / {:3.0f}%", 100 * partition.utilisation,
                                  100 * partition.job_share));
    }
    table.add_row(cells);
  }
  return table.render();
}

}  // namespace

std::string comparison_text(const Scenario& scenario, std::string_view scheduler,
                            std::span<const PolicySummary> rows) {
  const Trace& trace = scenario.trace;
  std::string text = fmt::format("{}: {} jobs read, {} replayed, {} skipped; load {:.2f}, {}\n\n",
                                 printable(trace.name), trace.rows_read, trace.jobs.size(),
                                 trace.rows_read - trace.jobs.size(), scenario.load, scheduler);
  text += waits_table(rows) + '\n' + partitions_table(scenario, rows);
  for (const PolicySummary& row : rows) {
    if (row.final_plan.note.empty()) continue;
    text += fmt::format("\n{}, at the end of the log: {}\n", row.policy, row.final_plan.note);
  }
  return text;
}

std::string comparison_json(const Scenario& scenario, std::string_view scheduler,
                            std::span<const PolicySummary> rows) {
  using Json = nlohmann::ordered_json;
  const Trace& trace = scenario.trace;
  Json skipped = Json::object();
  for (const auto& [reason, left_out] : trace.skipped) skipped[reason] = left_out.count;
  Json results = Json::array();
  for (const PolicySummary& row : rows) {
    const Summary& summary = row.summary;
    Json partitions = Json::array();
    for (PartitionIndex p = 0; p < summary.partitions.size(); ++p) {
      partitions.push_back({{"name", scenario.machine.partitions[p].name},
                            {"utilisation", summary.partitions[p].utilisation},
                            {"job_share", summary.partitions[p].job_share}});
    }
    Json cutoffs = Json::array();
    for (const Cutoff& cutoff : row.final_plan.cutoffs) cutoffs.push_back(cutoff.size.count());
    results.push_back({{"policy", row.policy},
                       {"oracle", row.oracle},
                       {"mean_wait", summary.mean_wait},
                       {"p50_wait", summary.p50_wait},
                       {"p99_wait", summary.p99_wait},
                       {"max_wait", summary.max_wait},
                       {"mean_response", summary.mean_response},
                       {"mean_bounded_slowdown", summary.mean_bounded_slowdown},
                       {"partitions", partitions},
                       {"cutoffs", cutoffs},
                       {"note", row.final_plan.note}});
  }
  const Json document{
      {"jobs", {{"read", trace.rows_read}, {"replayed", trace.jobs.size()}, {"skipped", skipped}}},
      {"load", scenario.load},
      {"scheduler", scheduler},
      {"results", results}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::sim
