#pragma once

#include <array>
#include <optional>

#include "sim_harness/logs/local_time.hpp"

namespace shunt::sim {

/// Unix times in the life of a job, as far as they are known.
struct JobTimeline {
  std::optional<double> submit;
  std::optional<double> eligible;
  std::optional<double> start;
  std::optional<double> end;
};

/// Submit, eligible, start and end.
using LoggedInstants = std::array<std::optional<Instant>, 4>;

/// A time in the hour that repeats when clocks go back has two meanings. This picks those that put
/// the job's times in order. Ties go to the choice in which end - start is nearest to `elapsed`,
/// then to one that is not before `earlier_submit`, and then to the earliest.
JobTimeline place_instants(const LoggedInstants& instants, double elapsed,
                           std::optional<double> earlier_submit);

}  // namespace shunt::sim
