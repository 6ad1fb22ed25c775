#pragma once

#include "sim_harness/audit/wording.hpp"

namespace shunt::audit {

struct AuditReport {
  const AuditLog& log;
  const Audit& audit;
  const Wording& wording;
  /// The change in the mean wait that `shunt advise` predicted.
  std::optional<sim::Interval> prediction;
};

std::string audit_text(const AuditReport& report);
std::string audit_page(const AuditReport& report);
std::string audit_json(const AuditReport& report);

}  // namespace shunt::audit
