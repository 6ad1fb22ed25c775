#include "policy_core/routing/live_view.hpp"

#include <cmath>

namespace shunt {
namespace {

constexpr std::size_t kRecentJobs = 256;

}  // namespace

void add_waiting(std::span<PartitionLoad> loads, const Capacities& capacities, PartitionSet listed,
                 double jobs, double cpus, Seconds expected_run) {
  double listed_rate = 0;
  for (const PartitionIndex p : listed) listed_rate += capacities[p].rate();
  const double work = jobs * cpus * expected_run.count();
  for (const PartitionIndex p : listed) {
    PartitionLoad& load = loads[p];
    load.waiting_jobs += jobs;
    load.waiting_cpus += jobs * cpus;
    if (listed_rate > 0) load.waiting_work += work * (capacities[p].rate() / listed_rate);
    load.listed_work += work;
    // Sheds rounding errors.
    load.waiting_work = load.waiting_jobs > 0 ? std::max(0.0, load.waiting_work) : 0;
    load.listed_work = load.waiting_jobs > 0 ? std::max(0.0, load.listed_work) : 0;
  }
}

void add_running(std::span<PartitionLoad> loads, const Capacities& capacities,
                 PartitionIndex partition, double jobs, double cpus, Seconds expected_run) {
  loads[partition].running_jobs += jobs;
  loads[partition].running_work += jobs * cpus * expected_run.count();
  for (const PartitionIndex sharer : capacities.overlapping(partition)) {
    loads[sharer].idle_cpus = std::max(0.0, loads[sharer].idle_cpus - jobs * cpus);
  }
}

LiveView::LiveView(const Capacities& capacities) : loads_(capacities.size()) {
  for (PartitionIndex p = 0; p < loads_.size(); ++p) loads_[p].idle_cpus = capacities[p].cpus;
  recent_.reserve(kRecentJobs);
}

void LiveView::add(const Routed& routed, const Capacities& capacities) {
  count(routed, capacities);
  if (recent_.size() < kRecentJobs) {
    recent_.push_back(routed);
  } else {
    recent_[added_ % kRecentJobs] = routed;
  }
  ++added_;
}

void LiveView::replace(std::span<const PartitionLoad> loads, Seconds polled,
                       const Capacities& capacities) {
  loads_.assign(loads.begin(), loads.end());
  std::erase_if(recent_, [&](const Routed& routed) { return routed.time <= polled; });
  added_ = recent_.size();
  for (const Routed& routed : recent_) count(routed, capacities);
}

void LiveView::count(const Routed& routed, const Capacities& capacities) {
  double unplaced = routed.jobs;
  for (const PartitionIndex p : routed.listed) {
    const PartitionLoad& load = loads_[p];
    if (load.waiting_jobs > 0 || load.idle_cpus < routed.cpus) continue;
    const double starting = std::min(unplaced, std::floor(load.idle_cpus / routed.cpus));
    add_running(loads_, capacities, p, starting, routed.cpus, routed.expected_run);
    unplaced -= starting;
    if (unplaced == 0) return;
  }
  add_waiting(loads_, capacities, routed.listed.members(), unplaced, routed.cpus,
              routed.expected_run);
}

}  // namespace shunt
