#include "policy_core/routing/job_ledger.hpp"

#include <tuple>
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

bool JobLedger::update(const JobReport& report, const JobSize& size) {
  const bool running = report.phase == JobPhase::running;
  const auto [slot, is_new] = entries_.try_emplace(report.id);
  Entry& entry = slot->second;
  if (!running && report.phase != JobPhase::waiting) {
    if (!is_new) count(report.id, entry, -1);
    entries_.erase(slot);
    if (report.phase != JobPhase::finished) return !is_new;
    for (const PartitionIndex p : report.partitions) waiting_[p].departures += 1;
    return true;
  }
  Entry next{size,
             report.partitions,
             static_cast<double>(report.request.cpus),
             static_cast<double>(report.request.array_tasks),
             running,
             report.pending,
             true};
  if (running && !report.partitions.empty()) {
    next.start = report.start;
    next.expected_end =
        next.start + size.expected_run / capacities_[*next.partitions.begin()].speed;
  }
  const auto facts = [](const Entry& of) {
    return std::tie(of.size.limit, of.partitions, of.cpus, of.tasks, of.running, of.pending,
                    of.start);
  };
  entry.reported = true;
  if (!is_new && facts(entry) == facts(next)) return false;
  if (!is_new) count(report.id, entry, -1);
  entry = next;
  count(report.id, entry, 1);
  return true;
}

bool JobLedger::drop_unreported() {
  const std::size_t before = entries_.size();
  for (auto slot = entries_.begin(); slot != entries_.end();) {
    if (std::exchange(slot->second.reported, false)) {
      ++slot;
    } else {
      count(slot->first, slot->second, -1);
      slot = entries_.erase(slot);
    }
  }
  return entries_.size() != before;
}

void JobLedger::set_capacities(const Capacities& capacities) {
  for (const auto& [id, entry] : entries_) count(id, entry, -1);
  capacities_ = capacities;
  for (const auto& [id, entry] : entries_) count(id, entry, 1);
}

void JobLedger::count(std::uint64_t id, const Entry& entry, double sign) {
  if (entry.partitions.empty()) return;
  if (!entry.running) {
    // Only a job that waits for its turn competes for the CPUs.
    if (entry.pending == Pending::turn) {
      add_waiting(waiting_, capacities_, entry.partitions, sign * entry.tasks, entry.cpus,
                  entry.size.expected_run);
    } else if (entry.pending == Pending::in_transit) {
      waiting_[*entry.partitions.begin()].incoming_cpus += sign * entry.tasks * entry.cpus;
    }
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
    // The estimate doubles whenever the job outlives it, however often it is polled.
    const Seconds deadline =
        entry.start + entry.size.limit / capacities_[*entry.partitions.begin()].speed;
    Seconds run = std::max(entry.expected_end - entry.start, Seconds{1});
    while (entry.start + run < now) run *= 2;
    entry.expected_end = std::max(now, std::min(deadline, entry.start + run));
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
