#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "sim_harness/replay/hold_list.hpp"

namespace shunt::sim {

struct RunningJob {
  double end;
  double deadline;  ///< When its limit runs out.
  JobIndex job;
  std::uint32_t cpus;
  PartitionIndex partition;
};

/// The CPUs of a replay: groups of them, with each partition a set of groups.
class Machine {
 public:
  struct Portion {
    std::size_t group;
    std::uint32_t cpus;
  };

  explicit Machine(const Cluster& cluster);

  std::size_t partitions() const { return partitions_.size(); }
  std::uint32_t idle(PartitionIndex partition) const { return partitions_[partition].idle; }
  std::span<const std::uint32_t> idle_by_group() const { return idle_; }
  /// In the order in which jobs fill them.
  std::span<const std::size_t> groups(PartitionIndex partition) const {
    return partitions_[partition].groups;
  }
  /// The partitions that share CPUs with this one, itself included.
  PartitionSet overlapping(PartitionIndex partition) const {
    return partitions_[partition].overlapping;
  }

  /// How many CPUs a job that started in `partition` now would take away from `other`.
  std::uint32_t taken_from(PartitionIndex other, PartitionIndex partition,
                           std::uint32_t cpus) const;
  Reservation reserve(PartitionIndex partition, std::uint32_t cpus, double not_before) const {
    return partitions_[partition].holds.reserve(idle(partition), cpus, not_before);
  }

  void occupy(const RunningJob& running);
  /// Takes the given CPUs. A scheduler that picks the nodes itself must call this for all its jobs,
  /// and cannot use reserve().
  void occupy(const RunningJob& running, std::span<const Portion> portions);
  void release(const RunningJob& running);

 private:
  struct PartitionState {
    std::vector<std::size_t> groups;  ///< In the order in which jobs fill them.
    PartitionSet overlapping;
    std::uint32_t idle = 0;
    HoldList holds;
  };

  void take(const RunningJob& running, Portion portion);
  void give_back(const RunningJob& running, Portion portion);

  std::vector<PartitionState> partitions_;
  std::vector<std::uint32_t> idle_;
  std::vector<PartitionSet> sharers_;
  bool keeps_holds_ = true;
  /// Only for jobs in partitions of several groups, and those whose nodes were picked.
  std::unordered_map<JobIndex, std::vector<Portion>> portions_;
};

}  // namespace shunt::sim
