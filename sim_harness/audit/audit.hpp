#pragma once

#include <array>

#include "sim_harness/audit/change.hpp"
#include "sim_harness/audit/design.hpp"
#include "sim_harness/replay/metrics/metric.hpp"

namespace shunt::audit {

inline constexpr std::array kAuditedMetrics{sim::Metric::slowdown, sim::Metric::mean_wait,
                                            sim::Metric::response};

/// Some of the counted jobs, and how they fared.
struct Group {
  std::string name;
  Sides<std::size_t> jobs;
  sim::PerMetric<Change> changes;  ///< Those of kAuditedMetrics.
};

/// What was submitted, per day.
struct Load {
  Change jobs;
  Change cpu_hours;
};

/// It rests on Audit::typical_slowdown, and so on one test and not on the luckiest of many.
enum class Verdict : std::uint8_t {
  nothing_to_compare,
  too_little_data,
  no_clear_change,
  gain,
  loss,
  load_changed,  ///< Before and after differ, but so does the load, and in the same direction.
  not_by_shunt,  ///< The two sides differ, but by its notes Shunt acted on neither.
};

struct Audit {
  Design design;
  Change typical_slowdown;  ///< Of all jobs.
  Group all;
  Sides<double> p99_wait;
  Group largest;  ///< The 1% that use the most CPU time.
  std::vector<Group> by_size;
  std::vector<Group> by_partition;  ///< Most jobs first, like the next.
  std::vector<Group> by_user;
  Load load;
  std::vector<double> period_slowdowns;  ///< For each period; not a number if it has no jobs.
  double spilled = 0;  ///< The share of a trial's counted jobs that started after their period.

  Verdict verdict = Verdict::nothing_to_compare;
  double more_time = 0;     ///< How much longer to run; 0 if that would add nothing.
  double sought_ratio = 1;  ///< The change in slowdown that `more_time` is to tell from none.
};

/// `notes_known` says that a job without a note was not touched by Shunt.
Audit run_audit(const AuditLog& log, Design design, bool notes_known);

}  // namespace shunt::audit
