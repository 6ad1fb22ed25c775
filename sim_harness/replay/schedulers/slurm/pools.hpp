#pragma once

#include <unordered_map>

#include "sim_harness/replay/schedulers/slurm/idle_timeline.hpp"
#include "sim_harness/replay/schedulers/slurm/resources.hpp"

namespace shunt::sim {

/// Partitions whose nodes are not known. A job takes any CPUs of its partition's groups.
class Pools : public Resources {
 public:
  /// `machine` gives the order in which jobs fill the groups.
  Pools(const Cluster& cluster, const Machine& machine, PartitionSet partitions,
        std::span<const Closure> closures, Horizon horizon);

  void new_plan(double now) override;
  void closures_changed(double now) override;
  bool fits(const Claim& claim) override;
  void promise(const Claim& claim) override;
  std::span<const Machine::Portion> take(JobIndex job, const Claim& claim) override;
  void release(const RunningJob& running) override;
  void lift(const RunningJob& running) override;
  bool put_back() override;

 private:
  /// Pools are numbered apart from the cluster's groups, so that the timeline has only these.
  struct Hold {
    double deadline;
    std::size_t pool;
    std::uint32_t cpus;
  };
  struct ClosedCpus {
    std::vector<std::uint32_t> by_pool;
    std::vector<std::uint32_t> used;  ///< By the reservation's own jobs.
  };
  struct Holder {
    std::vector<Hold> holds;
    std::optional<std::size_t> reservation;
  };
  struct Promise {
    PartitionIndex partition;
    std::uint32_t cpus;
    double length;
    double start;
  };

  IdleTimeline::Span span_of(const Claim& claim) const {
    return {pools_of_[claim.partition], claim.need.cpus, claim.length};
  }
  /// The one hold of a job that has no entry in holders_.
  Hold sole_hold(const RunningJob& running) const {
    return {horizon_.round_down(running.deadline), pools_of_[running.partition][0], running.cpus};
  }
  std::uint32_t offer(std::size_t pool, const Claim& claim) const;
  void lay_out_plan();
  void add_hold(const Hold& hold);
  void drop_hold(const Hold& hold);
  std::vector<Hold>::iterator place_of(const Hold& hold);

  std::span<const Closure> closures_;
  Horizon horizon_;
  std::vector<std::size_t> group_of_pool_;
  std::vector<std::vector<std::size_t>> pools_of_;  ///< By partition.
  std::vector<PartitionSet> sharers_;
  std::vector<std::uint32_t> idle_;
  std::vector<ClosedCpus> closed_;  ///< Parallel to the closures.
  std::vector<std::size_t> known_closures_;
  double first_closing_ = HUGE_VAL;
  std::vector<Hold> holds_;  ///< Latest first, and summed up where they are alike.
  /// Only jobs that have a choice of pools or a reservation, or that were put back.
  std::unordered_map<JobIndex, Holder> holders_;
  std::vector<std::pair<JobIndex, Holder>> lifted_;
  std::vector<Machine::Portion> portions_;

  double now_ = 0;
  bool planned_ = false;
  IdleTimeline timeline_;
  std::vector<Promise> promises_;
};

}  // namespace shunt::sim
