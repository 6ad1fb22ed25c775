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

/// `prediction` is what `shunt advise` expected of the mean wait, as a ratio.
Wording word_audit(const AuditLog& log, const Audit& audit,
                   const std::optional<sim::Interval>& prediction);

/// What the gain was paid with, and by whom.
std::vector<std::string> costs_in_words(const AuditLog& log, const Audit& audit);

std::vector<std::string> method_in_words(const AuditLog& log, const Audit& audit);

/// "from 4.1 hours to 1.5 hours (-62%; 95% interval -70% to -50%)"
std::string durations_in_words(const Change& change);

/// A length of time, in whole days from three days on.
std::string roughly(double seconds);

/// About three digits; a dash for what is not a number.
std::string format_amount(double amount);

/// In the local time zone.
std::string format_instant(double time);

}  // namespace shunt::audit
