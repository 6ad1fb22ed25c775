#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// A step in the life of a job, at the time that the log gives.
struct LoggedEvent {
  enum class Kind : std::uint8_t { end, submit, start };

  double time;
  Kind kind;
  JobIndex job;

  auto operator<=>(const LoggedEvent&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// In order of time. Jobs whose wait the log does not give are left out.
std::vector<LoggedEvent> logged_events(const Scenario& scenario);

/// Whether the nodes that held the job `one` could have held `other`, in CPUs, memory, GPUs and
/// features. The log shows both in one partition.
bool is_no_smaller(const Scenario& scenario, JobIndex one, JobIndex other);

}  // namespace shunt::sim
