#include "policy_core/routing/load_ledger.hpp"

#include <tuple>

#include "policy_core/routing/live_view.hpp"

namespace shunt {

LoadLedger::LoadLedger(const Capacities& capacities)
    : capacities_(capacities), running_(capacities.size()), waiting_(capacities.size()) {}

bool LoadLedger::update(const JobReport& report, const JobSize& size, LoadEntry& entry) {
  const bool running = report.phase == JobPhase::running;
  LoadEntry next{size,
                 report.partitions,
                 static_cast<double>(report.request.cpus),
                 static_cast<double>(report.request.array_tasks),
                 running,
                 report.pending};
  if (running && !report.partitions.empty()) {
    next.start = report.start;
    next.expected_end =
        next.start + size.expected_run / capacities_[*next.partitions.begin()].speed;
  }
  const auto facts = [](const LoadEntry& of) {
    return std::tie(of.size.limit, of.size.width, of.partitions, of.cpus, of.tasks, of.running,
                    of.pending, of.start);
  };
  if (facts(entry) == facts(next)) return false;
  count(report.id, entry, -1);
  entry = next;
  count(report.id, entry, 1);
  return true;
}

void LoadLedger::count_departure(PartitionSet partitions) {
  for (const PartitionIndex p : partitions) waiting_[p].departures += 1;
}

void LoadLedger::count(std::uint64_t id, LoadEntry& entry, double sign) {
  if (entry.partitions.empty()) return;
  const Footprint job{entry.cpus, 0, entry.size.expected_run, entry.size.width};
  if (!entry.running) {
    // Only a job that waits for its turn competes for the CPUs.
    if (entry.pending == Pending::turn) {
      add_waiting(waiting_, capacities_, entry.partitions, sign * entry.tasks, job);
    } else if (entry.pending == Pending::in_transit) {
      waiting_[*entry.partitions.begin()].incoming_cpus += sign * entry.tasks * entry.cpus;
    }
    return;
  }
  Running& sum = running_[*entry.partitions.begin()];
  sum.jobs += sign;
  sum.cpus += sign * entry.cpus;
  for (const Resource resource : kResources) {
    sum.widths[resource] += sign * job.width_in(resource);
    sum.ends[resource] += sign * job.width_in(resource) * entry.expected_end.count();
  }
  if (sum.jobs == 0) sum = {};  // Sheds rounding errors.
  if (sign > 0) {
    by_expected_end_.emplace(std::pair(entry.expected_end, id), &entry);
  } else {
    by_expected_end_.erase({entry.expected_end, id});
  }
}

void LoadLedger::extend_overdue(Seconds now) {
  while (!by_expected_end_.empty() && by_expected_end_.begin()->first.first < now) {
    const std::uint64_t id = by_expected_end_.begin()->first.second;
    LoadEntry& entry = *by_expected_end_.begin()->second;
    count(id, entry, -1);
    // The estimate doubles whenever the job outlives it, however often it is polled.
    const Seconds deadline =
        entry.start + entry.size.limit / capacities_[*entry.partitions.begin()].speed;
    Seconds run = std::max(entry.expected_end - entry.start, Seconds{1});
    while (entry.start + run < now) run *= 2;
    entry.expected_end = std::max(now, std::min(deadline, entry.start + run));
    count(id, entry, 1);
  }
}

void LoadLedger::close_poll(Seconds now, std::vector<PartitionLoad>& loads) {
  extend_overdue(now);
  loads = waiting_;
  for (PartitionIndex p = 0; p < loads.size(); ++p) {
    const Running& running = running_[p];
    loads[p].idle_cpus = std::max(0.0, capacities_[p].cpus - running.cpus);
    loads[p].running_jobs = running.jobs;
    const auto work_left = [&](Resource resource) {
      return std::max(0.0, running.ends[resource] - running.widths[resource] * now.count()) *
             capacities_[p].speed;
    };
    loads[p].running_work = work_left(Resource::cpus);
    loads[p].running_gpu_work = work_left(Resource::gpus);
    waiting_[p].departures = 0;
  }
}

}  // namespace shunt
