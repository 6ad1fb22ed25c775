#pragma once

#include <span>
#include <vector>

#include "policy_core/queueing/capacity.hpp"
#include "shunt/partition_load.hpp"
#include "shunt/seconds.hpp"

namespace shunt {

/// What one job, or one task of an array, takes.
struct Footprint {
  double cpus = 1;
  double gpus = 0;
  Seconds expected_run{};
  JobWidth width;

  /// What its work is counted in. A GPU job takes CPUs from other jobs as well.
  double width_in(Resource resource) const {
    if (resource == Resource::gpus) return width.resource == resource ? width.amount : 0;
    return width.resource == resource ? std::max<double>(cpus, width.amount) : cpus;
  }
};

/// The loads as a policy sees them for a job of this resource. It may point into `scratch`.
std::span<const PartitionLoad> loads_for(Resource resource, std::span<const PartitionLoad> loads,
                                         std::vector<PartitionLoad>& scratch);

/// How many such jobs the idle CPUs and GPUs would hold, wherever on its nodes they are.
double jobs_that_fit(const PartitionLoad& load, const Footprint& job);

/// Counts `jobs` alike jobs as waiting for `listed`; a negative number takes them out again.
void add_waiting(std::span<PartitionLoad> loads, const Capacities& capacities, PartitionSet listed,
                 double jobs, const Footprint& job);

/// Counts `jobs` alike jobs as started in a partition.
void add_running(std::span<PartitionLoad> loads, const Capacities& capacities,
                 PartitionIndex partition, double jobs, const Footprint& job);

/// The loads of the last poll, plus the jobs routed since.
class LiveView {
 public:
  struct Routed {
    Seconds time;
    PartitionList listed;
    double jobs;
    Footprint footprint;
    bool has_started = false;  ///< By the view's own reckoning.
  };

  explicit LiveView(std::vector<PartitionLoad> loads);

  std::span<const PartitionLoad> loads() const { return loads_; }
  void add(Routed routed, const Capacities& capacities);
  /// A routed job stays counted until the poll shows it: among the jobs, or by the nodes that it
  /// has started on.
  void replace(std::span<const PartitionLoad> loads, Seconds nodes_as_of, Seconds jobs_as_of,
               const Capacities& capacities);
  /// Takes in what has happened to a copy of the loads since it was `before`.
  void add_change(std::span<const PartitionLoad> before, std::span<const PartitionLoad> after);

 private:
  void count(Routed& routed, const Capacities& capacities);

  std::vector<PartitionLoad> loads_;
  std::vector<Routed> recent_;  ///< The latest jobs, in a ring buffer.
  std::size_t added_ = 0;
};

}  // namespace shunt
