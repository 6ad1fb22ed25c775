#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/queueing/capacity.hpp"
#include "shunt/partition_load.hpp"

namespace shunt {

/// What one job adds to the loads. One without partitions adds nothing.
struct LoadEntry {
  JobSize size{};
  PartitionSet partitions;
  double cpus = 0;
  double tasks = 0;
  bool running = false;
  Pending pending = Pending::turn;
  Seconds start{};
  Seconds expected_end{};
};

/// The waiting and running jobs that polls have shown, summed by partition as they come and go.
/// An entry must stay where it is in memory for as long as it is counted.
class LoadLedger {
 public:
  explicit LoadLedger(const Capacities& capacities);

  /// For a job that waits or runs. Returns whether anything has changed.
  bool update(const JobReport& report, const JobSize& size, LoadEntry& entry);
  /// With a `sign` of -1, it takes the entry out again.
  void count(std::uint64_t id, LoadEntry& entry, double sign);
  void count_departure(PartitionSet partitions);
  /// Only while no entry is counted.
  void set_capacities(const Capacities& capacities) { capacities_ = capacities; }

  /// Ends a poll. `idle_cpus` is inferred from each partition's own jobs.
  void close_poll(Seconds now, std::vector<PartitionLoad>& loads);

 private:
  struct Running {
    double jobs = 0;
    double cpus = 0;
    ByResource<double> widths{};
    ByResource<double> ends{};  ///< The sum of width x expected end.
  };

  void extend_overdue(Seconds now);

  Capacities capacities_;
  std::map<std::pair<Seconds, std::uint64_t>, LoadEntry*> by_expected_end_;
  std::vector<Running> running_;
  std::vector<PartitionLoad> waiting_;
};

}  // namespace shunt
