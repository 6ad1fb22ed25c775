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

/// Places readings from the hour that repeats when clocks go back: so that they are in order, then
/// so that end - start is `elapsed`, then so that the job follows `earlier_submit`, then early.
JobTimeline place_instants(const LoggedInstants& instants, double elapsed,
                           std::optional<double> earlier_submit);

}  // namespace shunt::sim
