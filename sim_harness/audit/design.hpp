#pragma once

#include "policy_core/status/history.hpp"
#include "sim_harness/audit/audit_log.hpp"

namespace shunt::audit {

struct Period {
  double start = 0;
  double counted_from = 0;  ///< Until then, the queue is mostly what the last period left behind.
  double end = 0;
  bool with_shunt = false;
  std::size_t block = 0;  ///< Periods of one block count as one observation.

  double length() const { return end - start; }
};

enum class Method : std::uint8_t { none, trial, before_after };

/// What the periods were taken from.
enum class Source : std::uint8_t { date, notes, configuration, history };

/// What is known beside the log. Each part may be missing.
struct Evidence {
  const Config* config = nullptr;
  History history;
  std::optional<double> since;        ///< Asks for a comparison of before and after.
  std::optional<double> trial_start;  ///< No earlier period counts.
};

/// Which times are compared with which.
struct Design {
  Method method = Method::none;
  Source source = Source::date;
  std::vector<Period> periods;  ///< In order, like their blocks.
  bool config_contradicted = false;
  bool history_contradicted = false;
  /// Nothing tells when the trial ran, so the periods may reach beyond it.
  bool dates_unknown = false;
  /// When Shunt's settings last changed within the periods.
  std::optional<double> settings_changed;
  double period_length = 0;    ///< Only for a trial.
  double since = 0;            ///< The instant that parts before from after.
  double backlog_life = 0;     ///< How long the jobs that wait at one instant go on waiting.
  double washout = 0;          ///< From a period's start to its `counted_from`.
  double missing_history = 0;  ///< How much time the log lacks before `since` for an interval.
  double missing_time = 0;     ///< How much time the log lacks at its end for an interval.

  std::size_t blocks() const { return periods.empty() ? 0 : periods.back().block + 1; }
};

/// Before and after Evidence::since if that is given. Otherwise a trial if the plugin's history,
/// the configuration or the notes show one, or else before and after the day that Shunt began to
/// act. The choice never depends on which side had the longer waits.
Design choose_design(const AuditLog& log, const Evidence& evidence);

/// From when a log must hold the jobs for that choice.
double first_instant_needed(const Evidence& evidence, double now);

}  // namespace shunt::audit
