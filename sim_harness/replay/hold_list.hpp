#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// When a waiting job can start if all jobs run to their limits, and the CPUs to spare then.
struct Reservation {
  double time;
  std::uint32_t spare;
};

/// The busy CPUs of one partition, in the order in which limits will free them.
///
/// They are kept in short blocks, so that a change moves only a block however many jobs run, and a
/// reservation for a wide job counts whole blocks at a time.
class HoldList {
 public:
  void insert(double deadline, JobIndex job, std::uint32_t cpus);
  /// Takes out one hold of the job, which must have one.
  void erase(double deadline, JobIndex job);
  /// For a job of `cpus`, when `idle` CPUs are held by nobody.
  Reservation reserve(std::uint32_t idle, std::uint32_t cpus, double not_before) const;

 private:
  struct Hold {
    double deadline;
    JobIndex job;
    std::uint32_t cpus;

    bool before(const Hold& other) const {
      return deadline < other.deadline || (deadline == other.deadline && job < other.job);
    }
  };
  struct Block {
    std::vector<Hold> holds;  ///< Latest first, so that short jobs move few others.
    Hold latest{};
    std::uint32_t cpus = 0;
  };

  std::vector<Block>::iterator block_for(const Hold& hold);
  void split(std::vector<Block>::iterator block);

  std::vector<Block> blocks_{1};  ///< Earliest first. Only a sole block can be empty.
};

}  // namespace shunt::sim
