#include "policy_core/routing/live_view.hpp"

#include <cmath>

namespace shunt {
namespace {

constexpr std::size_t kRecentJobs = 256;

/// Adds work to `sum` by the partitions' capacities. Where nothing is `waiting`, no rounding error
/// stays behind.
void divide_work(std::span<PartitionLoad> loads, const Capacities& capacities, PartitionSet listed,
                 double work, double PartitionLoad::*sum, double PartitionLoad::*waiting) {
  double listed_rate = 0;
  for (const PartitionIndex p : listed) listed_rate += capacities[p].rate();
  for (const PartitionIndex p : listed) {
    PartitionLoad& load = loads[p];
    if (listed_rate > 0) load.*sum += work * (capacities[p].rate() / listed_rate);
    load.*sum = load.*waiting > 0 ? std::max(0.0, load.*sum) : 0;
  }
}

}  // namespace

double jobs_that_fit(const PartitionLoad& load, const Footprint& job) {
  const double by_cpus = std::floor(load.idle_cpus / std::max(job.cpus, 1.0));
  return job.gpus > 0 ? std::min(by_cpus, std::floor(load.idle_gpus / job.gpus)) : by_cpus;
}

std::span<const PartitionLoad> loads_for(Resource resource, std::span<const PartitionLoad> loads,
                                         std::vector<PartitionLoad>& scratch) {
  if (resource == Resource::cpus) return loads;
  scratch.clear();
  for (const PartitionLoad& load : loads) {
    scratch.push_back({.idle_cpus = load.idle_cpus > 0 ? load.idle_gpus : 0,
                       .running_jobs = load.running_jobs,
                       .waiting_jobs = load.waiting_jobs,
                       .waiting_cpus = load.waiting_gpus,
                       .running_work = load.running_gpu_work,
                       .waiting_work = load.waiting_gpu_work,
                       .departures = load.departures});
  }
  return scratch;
}

void add_waiting(std::span<PartitionLoad> loads, const Capacities& capacities, PartitionSet listed,
                 double jobs, const Footprint& job) {
  const double work = jobs * job.width_in(Resource::cpus) * job.expected_run.count();
  const double gpus = jobs * job.width_in(Resource::gpus);
  for (const PartitionIndex p : listed) {
    PartitionLoad& load = loads[p];
    load.waiting_jobs += jobs;
    load.waiting_cpus += jobs * job.cpus;
    load.waiting_gpus += gpus;
    // Sheds rounding errors.
    load.listed_work = load.waiting_jobs > 0 ? std::max(0.0, load.listed_work + work) : 0;
  }
  divide_work(loads, capacities, listed, work, &PartitionLoad::waiting_work,
              &PartitionLoad::waiting_jobs);
  if (gpus == 0) return;
  divide_work(loads, capacities.for_jobs_of(Resource::gpus), listed,
              gpus * job.expected_run.count(), &PartitionLoad::waiting_gpu_work,
              &PartitionLoad::waiting_gpus);
}

void add_running(std::span<PartitionLoad> loads, const Capacities& capacities,
                 PartitionIndex partition, double jobs, const Footprint& job) {
  PartitionLoad& load = loads[partition];
  load.running_jobs += jobs;
  load.running_work += jobs * job.width_in(Resource::cpus) * job.expected_run.count();
  load.running_gpu_work += jobs * job.width_in(Resource::gpus) * job.expected_run.count();
  for (const PartitionIndex sharer : capacities.overlapping(partition)) {
    loads[sharer].idle_cpus = std::max(0.0, loads[sharer].idle_cpus - jobs * job.cpus);
    loads[sharer].idle_gpus = std::max(0.0, loads[sharer].idle_gpus - jobs * job.gpus);
  }
}

LiveView::LiveView(std::vector<PartitionLoad> loads) : loads_(std::move(loads)) {
  recent_.reserve(kRecentJobs);
}

void LiveView::add(Routed routed, const Capacities& capacities) {
  count(routed, capacities);
  if (recent_.size() < kRecentJobs) {
    recent_.push_back(routed);
  } else {
    recent_[added_ % kRecentJobs] = routed;
  }
  ++added_;
}

void LiveView::replace(std::span<const PartitionLoad> loads, Seconds nodes_as_of,
                       Seconds jobs_as_of, const Capacities& capacities) {
  loads_.assign(loads.begin(), loads.end());
  std::erase_if(recent_, [&](const Routed& routed) {
    return routed.time <= (routed.has_started ? nodes_as_of : jobs_as_of);
  });
  added_ = recent_.size();
  for (Routed& routed : recent_) count(routed, capacities);
}

void LiveView::add_change(std::span<const PartitionLoad> before,
                          std::span<const PartitionLoad> after) {
  using Load = PartitionLoad;
  for (const auto field : {&Load::idle_cpus, &Load::idle_gpus, &Load::running_jobs,
                           &Load::waiting_jobs, &Load::waiting_cpus, &Load::running_work,
                           &Load::waiting_work, &Load::listed_work, &Load::incoming_cpus,
                           &Load::waiting_gpus, &Load::running_gpu_work, &Load::waiting_gpu_work}) {
    for (std::size_t p = 0; p < loads_.size(); ++p) {
      loads_[p].*field = std::max(0.0, after[p].*field + (loads_[p].*field - before[p].*field));
    }
  }
}

void LiveView::count(Routed& routed, const Capacities& capacities) {
  double unplaced = routed.jobs;
  for (const PartitionIndex p : routed.listed) {
    if (unplaced == 0 || loads_[p].waiting_jobs > 0) continue;
    const double starting = std::min(unplaced, jobs_that_fit(loads_[p], routed.footprint));
    add_running(loads_, capacities, p, starting, routed.footprint);
    unplaced -= starting;
  }
  routed.has_started = unplaced == 0;
  if (unplaced > 0)
    add_waiting(loads_, capacities, routed.listed.members(), unplaced, routed.footprint);
}

}  // namespace shunt
