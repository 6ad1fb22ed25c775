#pragma once

#include <cstdint>
#include <set>
#include <unordered_map>
#include <vector>

#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/queueing/capacity.hpp"
#include "shunt/partition_load.hpp"

namespace shunt {

/// The waiting and running jobs that polls have shown, summed by partition as they come and go.
class JobLedger {
 public:
  explicit JobLedger(const Capacities& capacities);

  /// The size that the job had when it was first reported.
  const JobSize* find(std::uint64_t id) const;
  /// Both return whether anything has changed.
  bool update(const JobReport& report, const JobSize& size);
  /// Forgets the jobs that were not updated since the last call.
  bool drop_unreported();
  void set_capacities(const Capacities& capacities);

  /// Ends a poll. `idle_cpus` is inferred from each partition's own jobs.
  void close_poll(Seconds now, std::vector<PartitionLoad>& loads);

 private:
  struct Entry {
    JobSize size;
    PartitionSet partitions;
    double cpus = 0;
    double tasks = 0;
    bool running = false;
    Pending pending = Pending::turn;
    bool reported = false;
    Seconds start{};
    Seconds expected_end{};
  };

  struct Running {
    double jobs = 0;
    double cpus = 0;
    double cpu_ends = 0;  ///< The sum of CPUs x expected end.
  };

  void count(std::uint64_t id, const Entry& entry, double sign);
  void extend_overdue(Seconds now);

  Capacities capacities_;
  std::unordered_map<std::uint64_t, Entry> entries_;
  std::set<std::pair<Seconds, std::uint64_t>> by_expected_end_;
  std::vector<Running> running_;
  std::vector<PartitionLoad> waiting_;
};

}  // namespace shunt
