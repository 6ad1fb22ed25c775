#pragma once

#include "sim_harness/audit/audit.hpp"

// An audit in sentences, which the text, the JSON and the page share.
namespace shunt::audit {

struct Wording {
  std::string headline;
  std::vector<std::string> advice;  ///< What else to weigh, and what to do next.
  std::vector<std::string> method;  ///< How the figures were made.
  Sides<std::string_view> sides;    ///< As headings.
};

Wording word_audit(const AuditLog& log, const Audit& audit);

/// In the local time zone.
std::string format_instant(double time);

}  // namespace shunt::audit
