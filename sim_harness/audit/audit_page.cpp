#include <fmt/core.h>

#include "policy_core/support/text.hpp"
#include "sim_harness/audit/tables.hpp"
#include "sim_harness/display/chart.hpp"
#include "sim_harness/display/html.hpp"

namespace shunt::audit {
namespace {

std::string paragraphs(const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts) html += charts::element("p", text) + '\n';
  return html;
}

std::string periods_chart(const Audit& audit, const Sides<std::string_view>& sides) {
  const std::vector<Period>& periods = audit.design.periods;
  charts::Chart chart{
      .title = "Period by period",
      .caption = "From " + format_instant(periods.front().start) + '.',
      .x = {.label = "time", .unit = charts::Unit::duration, .lowest = 0},
      .y = {.label = "mean wait (log scale)", .unit = charts::Unit::duration, .log = true}};
  for (const bool side : {true, false}) {
    charts::Series series{.name = std::string(sides[side]), .mark = charts::Mark::dots};
    for (std::size_t i = 0; i < periods.size(); ++i) {
      if (periods[i].with_shunt != side) continue;
      series.points.push_back({(periods[i].start + periods[i].end) / 2 - periods.front().start,
                               std::max(audit.figures.periods[i].waiting.mean(), 1.0)});
    }
    chart.series.push_back(std::move(series));
  }
  return charts::render(chart);
}

std::string sizes_chart(const Audit& audit) {
  charts::BarChart chart{
      .title = "Change in the mean wait by job size",
      .caption =
          "A bar below the line means shorter waits with Shunt. The whiskers are 95% intervals.",
      .category_label = "CPU-hours that the job used",
      .y = {.label = "mean wait with Shunt / without", .highest = 2},
      .series = {{}},
      .y_guides = {{1, "no change"}}};
  for (const Group& group : audit.figures.by_size) {
    const sim::Interval& ratio = group.waiting.overall.ratio;
    if (!ratio.bounded()) continue;
    chart.categories.push_back(group.name);
    chart.series[0].bars.push_back({ratio.value, charts::ErrorBar{ratio.low, ratio.high}});
  }
  return chart.categories.empty() ? "" : charts::render(chart);
}

}  // namespace

std::string audit_page(const AuditReport& report) {
  constexpr std::size_t kMostRows = 50;
  const auto& [log, audit, wording, prediction] = report;
  const char* tone = audit.verdict == Conclusion::gain   ? " gain"
                     : audit.verdict == Conclusion::loss ? " loss"
                                                         : "";
  std::string html =
      fmt::format("<section class=\"verdict{}\">{}{}</section>\n", tone,
                  charts::element("h1", wording.headline), paragraphs(wording.advice));
  if (!audit.figures.by_size.empty()) {
    html += charts::side_by_side(periods_chart(audit, wording.sides) + sizes_chart(audit));
  }
  for (auto& [title, rows] : tables_of(report, kMostRows)) {
    for (auto& row : rows) row.front() = printable(row.front());
    html += charts::element("h2", title) + charts::table(rows);
  }
  html += "<h2>How this was made</h2>\n" +
          charts::element("p", "From the real waits in " + log.name + ". Nothing is simulated.") +
          paragraphs(wording.method) +
          charts::element("footer", "Made by shunt audit " SHUNT_VERSION ".");
  return charts::page("Shunt audit of " + log.name, html);
}

}  // namespace shunt::audit
