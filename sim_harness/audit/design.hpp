#pragma once

#include "shunt/config.hpp"
#include "sim_harness/audit/audit_log.hpp"

namespace shunt::audit {

/// A job belongs to the period in which it arrived.
struct Period {
  double start = 0;
  double counted_from = 0;  ///< Jobs before this met what the last period left behind.
  double end = 0;
  bool with_shunt = false;
  std::size_t block = 0;  ///< Periods of one block count as one observation.
};

enum class Method : std::uint8_t { none, trial, before_after };

/// Which jobs are compared with which.
struct Design {
  Method method = Method::none;
  std::vector<Period> periods;  ///< In order, like their blocks.
  bool from_config = false;     ///< Otherwise the periods are from the notes, or from a date.
  bool config_contradicted = false;
  double period_length = 0;    ///< In a trial.
  double since = 0;            ///< Before and after.
  double backlog_life = 0;     ///< How long the jobs that wait at one instant go on waiting.
  double washout = 0;          ///< From a period's start to its first counted job.
  double missing_history = 0;  ///< What the log lacks before `since` for an interval.
  double missing_time = 0;     ///< What it lacks at its end.
};

/// Before and after `since` if that is given. Otherwise a trial if the configuration or the notes
/// show one, or else before and after the day that Shunt began to act. `config` may be null.
Design choose_design(const AuditLog& log, const Config* config, std::optional<double> since);

}  // namespace shunt::audit
