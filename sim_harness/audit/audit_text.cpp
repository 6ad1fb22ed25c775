#include "sim_harness/audit/tables.hpp"
#include "sim_harness/display/text_table.hpp"

namespace shunt::audit {

std::string audit_text(const AuditReport& report) {
  constexpr std::size_t kMostRows = 10;
  std::string text = report.wording.headline + '\n';
  for (const std::string& line : report.wording.advice) text += line + '\n';
  for (const auto& [title, rows] : tables_of(report, kMostRows)) {
    sim::TextTable table(rows.front());
    for (const auto& row : std::span(rows).subspan(1)) table.add_row(row);
    text += '\n' + title + '\n' + table.render();
  }
  if (!report.wording.method.empty()) text += '\n';
  for (const std::string& line : report.wording.method) text += line + '\n';
  return text;
}

}  // namespace shunt::audit
