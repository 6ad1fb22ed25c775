#pragma once

#include "sim_harness/audit/figures.hpp"

namespace shunt::audit {

/// The audit's verdict. It rests on the waiting of all jobs, so it is one test and not the luckiest
/// of many. Other figures can withhold a gain, but never grant one.
enum class Conclusion : std::uint8_t {
  nothing_to_compare,
  too_little_data,
  no_clear_change,
  gain,
  loss,
  load_changed,  ///< The two sides differ, but so does the load, and in the same direction.
  not_by_shunt,  ///< The two sides differ, but Shunt acted on neither.
};

/// Why the verdict is not simply what the typical waiting says.
enum class Objection : std::uint8_t {
  none,
  total,          ///< The waiting of all periods together moved the other way.
  later_waits,    ///< The waits of the jobs that arrived in the periods moved the other way.
  never_started,  ///< More of the jobs that arrived with Shunt never started.
  job_count,      ///< The number of jobs changed enough to explain it.
  cpu_work,
  gpu_work,
};

struct Audit {
  Design design;
  Figures figures;
  Conclusion verdict = Conclusion::nothing_to_compare;
  Objection objection = Objection::none;
  /// The trial's dates were not known, and the periods have been narrowed to where the two modes
  /// differ. The verdict itself holds for the whole log.
  bool dates_guessed = false;
  double more_time = 0;     ///< How much longer to run; 0 if that would add nothing.
  double sought_ratio = 1;  ///< The change in waiting that `more_time` is to tell from none.

  /// The change in waiting in the typical period, on which the verdict rests.
  const Change& waiting() const { return figures.all.waiting.typical; }
};

/// `cluster` tells how many GPUs there are, and may be empty.
Audit run_audit(const AuditLog& log, const Evidence& evidence, const Cluster& cluster);

}  // namespace shunt::audit
