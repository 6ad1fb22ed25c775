#include "policy_core/routing/job_ledger.hpp"

#include <utility>

#include "policy_core/routing/live_view.hpp"

namespace shunt {

JobLedger::JobLedger(const Capacities& capacities)
    : capacities_(capacities), running_(capacities.size()), waiting_(capacities.size()) {
  // In a deep queue, each job that shares a bucket with the one sought is a cache miss.
  entries_.max_load_factor(0.25F);
}

const JobSize* JobLedger::find(std::uint64_t id) const {
  const auto entry = entries_.find(id);
  return entry != entries_.end() ? &entry->second.size : nullptr;
}

void JobLedger::update(const JobReport& report, const JobSize& size) {
  const bool running = report.phase == JobPhase::running;
  const auto [slot, is_new] = entries_.try_emplace(report.id);
  Entry& entry = slot->second;
  if (!is_new) count(report.id, entry, -1);
  if (report.phase == JobPhase::finished) {
    for (const PartitionIndex p : report.partitions) waiting_[p].departures += 1;
  }
  if (report.partitions.empty() || !(running || report.phase == JobPhase::waiting)) {
    entries_.erase(slot);
    return;
  }
  entry = {size,
           report.partitions,
           static_cast<double>(report.request.cpus),
           static_cast<double>(report.request.array_tasks),
           running,
           true,
           report.start,
           report.start + size.expected_run / capacities_[*report.partitions.begin()].speed};
  count(report.id, entry, 1);
}

void JobLedger::drop_unreported() {
  for (auto slot = entries_.begin(); slot != entries_.end();) {
    if (std::exchange(slot->second.reported, false)) {
      ++slot;
    } else {
      count(slot->first, slot->second, -1);
      slot = entries_.erase(slot);
    }
  }
}

void JobLedger::set_capacities(const Capacities& capacities) {
  for (const auto& [id, entry] : entries_) count(id, entry, -1);
  capacities_ = capacities;
  for (const auto& [id, entry] : entries_) count(id, entry, 1);
}

void JobLedger::count(std::uint64_t id, const Entry& entry, double sign) {
  if (!entry.running) {
    add_waiting(waiting_, capacities_, entry.partitions, sign * entry.tasks, entry.cpus,
                entry.size.expected_run);
    return;
  }
  Running& sum = running_[*entry.partitions.begin()];
  sum.jobs += sign;
  sum.cpus += sign * entry.cpus;
  sum.cpu_ends += sign * entry.cpus * entry.expected_end.count();
  if (sum.jobs == 0) sum = {};  // Sheds rounding errors.
  if (sign > 0) {
    by_expected_end_.emplace(entry.expected_end, id);
  } else {
    by_expected_end_.erase({entry.expected_end, id});
  }
}

void JobLedger::extend_overdue(Seconds now) {
  while (!by_expected_end_.empty() && by_expected_end_.begin()->first < now) {
    const std::uint64_t id = by_expected_end_.begin()->second;
    Entry& entry = entries_.at(id);
    count(id, entry, -1);
    // A job that outlives its estimate is expected to run as long again, within its limit.
    const Seconds deadline =
        entry.start + entry.size.limit / capacities_[*entry.partitions.begin()].speed;
    entry.expected_end = std::max(now, std::min(deadline, now + (now - entry.start)));
    count(id, entry, 1);
  }
}

void JobLedger::close_poll(Seconds now, std::vector<PartitionLoad>& loads) {
  extend_overdue(now);
  loads = waiting_;
  for (PartitionIndex p = 0; p < loads.size(); ++p) {
    const Running& running = running_[p];
    loads[p].idle_cpus = std::max(0.0, capacities_[p].cpus - running.cpus);
    loads[p].running_jobs = running.jobs;
    loads[p].running_work =
        std::max(0.0, running.cpu_ends - running.cpus * now.count()) * capacities_[p].speed;
    waiting_[p].departures = 0;
  }
}

}  // namespace shunt
