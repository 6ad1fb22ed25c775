#pragma once

#include <span>
#include <vector>

#include "policy_core/queueing/capacity.hpp"
#include "shunt/partition_load.hpp"
#include "shunt/seconds.hpp"

namespace shunt {

/// Counts `jobs` alike jobs as waiting for `listed`; a negative number takes them out again.
void add_waiting(std::span<PartitionLoad> loads, const Capacities& capacities, PartitionSet listed,
                 double jobs, double cpus, Seconds expected_run);

/// Counts `jobs` alike jobs as started in a partition.
void add_running(std::span<PartitionLoad> loads, const Capacities& capacities,
                 PartitionIndex partition, double jobs, double cpus, Seconds expected_run);

/// The loads of the last poll, plus the jobs routed since.
class LiveView {
 public:
  struct Routed {
    Seconds time;
    PartitionList listed;
    double jobs;
    double cpus;
    Seconds expected_run;
  };

  /// Starts with every partition idle.
  explicit LiveView(const Capacities& capacities);

  std::span<const PartitionLoad> loads() const { return loads_; }
  void add(const Routed& routed, const Capacities& capacities);
  /// Jobs routed after `polled`, while the poll was being read, stay counted.
  void replace(std::span<const PartitionLoad> loads, Seconds polled, const Capacities& capacities);

 private:
  void count(const Routed& routed, const Capacities& capacities);

  std::vector<PartitionLoad> loads_;
  std::vector<Routed> recent_;  ///< A ring.
  std::size_t added_ = 0;
};

}  // namespace shunt
