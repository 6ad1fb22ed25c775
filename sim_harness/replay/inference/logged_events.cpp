#include "sim_harness/replay/inference/logged_events.hpp"

#include <algorithm>

namespace shunt::sim {

std::vector<LoggedEvent> logged_events(const Scenario& scenario) {
  using enum LoggedEvent::Kind;
  std::vector<LoggedEvent> events;
  for (JobIndex index = 0; index < scenario.trace.jobs.size(); ++index) {
    const TraceJob& job = scenario.trace.jobs[index];
    if (job.recorded_wait < 0) continue;
    const double began = job.submit + job.recorded_wait;
    const auto partition = scenario.recorded_partition[job.profile];
    const double run = partition ? scenario.run_time(index, *partition) : job.run;
    events.insert(events.end(),
                  {{job.submit, submit, index}, {began, start, index}, {began + run, end, index}});
  }
  std::ranges::sort(events);
  return events;
}

LoggedRoom::LoggedRoom(const Scenario& scenario) : scenario_(scenario), machine_(scenario.machine) {
  for (PartitionIndex p = 0; p < machine_.partitions(); ++p) idle_.push_back(machine_.idle(p));
  std::int64_t& all = idle_.emplace_back();
  for (const NodeGroup& group : scenario.machine.groups) all += group.cpus;
}

std::size_t LoggedRoom::place_of(JobIndex job) const {
  return scenario_.recorded_partition[scenario_.trace.jobs[job].profile].value_or(
      machine_.partitions());
}

void LoggedRoom::follow(const LoggedEvent& event) {
  if (event.kind == LoggedEvent::Kind::submit) return;
  const std::size_t place = place_of(event.job);
  const bool known = place < machine_.partitions();
  const std::int64_t cpus =
      known ? scenario_.held_cpus(event.job, place) : scenario_.trace.jobs[event.job].cpus;
  for (std::size_t other = 0; other < idle_.size(); ++other) {
    if (known && other < machine_.partitions() && !machine_.overlapping(place).contains(other)) {
      continue;
    }
    idle_[other] += event.kind == LoggedEvent::Kind::end ? cpus : -cpus;
  }
}

}  // namespace shunt::sim
