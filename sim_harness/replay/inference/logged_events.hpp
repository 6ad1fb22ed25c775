#pragma once

#include <vector>

#include "sim_harness/replay/machine.hpp"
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

/// Follows the events, and tells how many CPUs were certainly idle.
class LoggedRoom {
 public:
  explicit LoggedRoom(const Scenario& scenario);

  void follow(const LoggedEvent& event);
  /// The job's partition or, if the configuration lacks it, one more that stands for all CPUs.
  std::size_t place_of(JobIndex job) const;
  std::size_t places() const { return idle_.size(); }
  std::int64_t idle(std::size_t place) const { return idle_[place]; }

 private:
  const Scenario& scenario_;
  Machine machine_;
  std::vector<std::int64_t> idle_;
};

}  // namespace shunt::sim
