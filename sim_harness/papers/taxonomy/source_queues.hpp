#pragma once

#include <deque>
#include <map>
#include <optional>

#include "sim_harness/replay/waiting_queue.hpp"

namespace shunt::sim {

/// What jobs queue under: usually the user's number.
using Source = double;

/// Waiting jobs by source, oldest first. A server sees only the jobs that list it.
class SourceQueues {
 public:
  void push(Source source, PartitionSet listed, const WaitingJob& waiting);
  /// False if it is not there.
  bool erase(Source source, PartitionSet listed, JobIndex job);
  /// Removes the source's oldest job, which must exist.
  WaitingJob pop(PartitionIndex server, Source source);

  /// The lowest source above `previous` that has a job. Sources are not negative.
  std::optional<Source> next(PartitionIndex server, Source previous = -1) const;
  std::size_t length(PartitionIndex server, Source source) const;
  std::optional<JobIndex> oldest(PartitionIndex server, Source source) const;
  /// Higher than the index of every job pushed so far.
  JobIndex end_of_arrivals() const { return end_of_arrivals_; }

 private:
  using Queue = std::deque<WaitingJob>;

  /// Holds no empty queue. Jobs have few different lists, and each job is stored once.
  std::map<PartitionSet, std::map<Source, Queue>> by_list_;
  JobIndex end_of_arrivals_ = 0;
};

}  // namespace shunt::sim
