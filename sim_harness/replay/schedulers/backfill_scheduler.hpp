#pragma once

#include <optional>
#include <vector>

#include "sim_harness/replay/scheduler.hpp"

namespace shunt::sim {

class Simulation;

/// Starts jobs by rule 6 of docs/replay.md: oldest first, with one reservation per partition, under
/// FCFS or EASY.
///
/// A pass gives the result of trying every waiting job, but visits only those that can start or
/// take a reservation, and only in partitions where something has changed.
class BackfillScheduler : public Scheduler {
 public:
  BackfillScheduler(Simulation& simulation, bool backfill);

  void enqueue(const WaitingJob& waiting) override;
  void released(const RunningJob& running) override;
  void pass() override;
  void withdraw(JobIndex job) override;

 private:
  struct Lane {
    WaitingQueue queue;
    std::optional<WaitingJob> holder;        ///< The job that has the reservation.
    std::optional<Reservation> reservation;  ///< Worked out when first needed.
    JobIndex examined = 0;                   ///< Where the search of an open partition goes on.
    WaitingJob candidate{};
  };

  void file(const WaitingJob& waiting);
  void file_arrivals();
  void reopen(PartitionIndex partition, JobIndex from);
  void find_candidate(PartitionIndex partition);
  const WaitingJob* find_backfill(PartitionIndex partition);
  void examine(WaitingJob waiting);
  void admit(const WaitingJob& waiting);
  const std::uint8_t* try_start(const WaitingJob& waiting, const PartitionList& listed);
  bool may_start(PartitionIndex partition, std::uint32_t cpus, double limit);
  void start(const WaitingJob& waiting, PartitionIndex partition);
  void hold(const WaitingJob& waiting, PartitionIndex partition);
  Reservation& reservation(PartitionIndex partition);

  Simulation& simulation_;
  const Machine& machine_;
  bool backfill_;
  std::vector<Lane> lanes_;
  PartitionSet open_;     ///< Partitions that this or the next pass has to look at.
  PartitionSet sharing_;  ///< Partitions that share CPUs with another.
  /// New jobs, in order, and younger than all in the queues. Jobs that start at once never enter a
  /// queue.
  std::vector<WaitingJob> arrivals_;
  JobIndex newest_ = 0;
};

}  // namespace shunt::sim
