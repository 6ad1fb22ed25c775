#pragma once

#include <deque>
#include <memory>

#include "sim_harness/replay/schedulers/slurm/backfill_depth.hpp"
#include "sim_harness/replay/schedulers/slurm/holdings.hpp"
#include "sim_harness/replay/schedulers/slurm/limits.hpp"
#include "sim_harness/replay/schedulers/slurm/preemptible_jobs.hpp"
#include "sim_harness/replay/schedulers/slurm/priority.hpp"
#include "sim_harness/replay/schedulers/slurm/resources.hpp"
#include "sim_harness/replay/schedulers/slurm/waiting_widths.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {

struct ControllerSettings {
  PriorityWeights weights;
  std::shared_ptr<const SchedulerModel> model;
  bool on_nodes = true;  ///< Jobs are placed node by node wherever the nodes are known.
  /// Tiers order the whole queue. If false, they order only each job's own list.
  bool tiers_come_first = true;
};

/// Joins priority, limits and resources in Slurm's two passes, which are in passes.cpp. A pass that
/// could start nothing is left out.
class Controller : public Scheduler {
 public:
  Controller(Simulation& simulation, ControllerSettings settings);

  void enqueue(const WaitingJob& waiting) override;
  void released(const RunningJob& running) override;
  void pass() override;
  double next_wakeup() const override { return wakeup_; }
  void withdraw(JobIndex job) override;
  void nudged(JobIndex job) override;
  bool reports_trouble() const override { return preemptible_.possible(); }
  std::span<const FreeNode> free_nodes() override;

 private:
  struct Job {
    double limit = 0;
    double start = kNever;
    std::uint32_t cpus = 0;  ///< The fewest that it takes in any of its partitions.
    Owners::Id owner = 0;
    std::optional<std::uint32_t> reservation;
    std::uint8_t partition = 0;
    bool over_limit = false;
  };
  /// Partitions that overlap, directly or through others.
  struct Island {
    PartitionSet partitions;
    std::unique_ptr<Resources> resources;
    /// The jobs that backfill owes a promise of a later start. Placing a promise is costly, so only
    /// as many are placed as it takes to refuse a job.
    std::vector<std::pair<JobIndex, PartitionIndex>> owed;
    std::size_t placed = 0;
  };
  struct Reserved {
    std::deque<JobIndex> waiting;
    std::size_t running = 0;
  };

  std::optional<std::uint32_t> reservation_for(JobIndex job) const;
  void queue(JobIndex job);
  void forget_width(JobIndex job);
  void catch_up();
  void note_change();
  double next_multiple_of(Seconds period) const;
  void cross_boundaries();
  /// The partitions where some waiting job is narrow enough to start.
  PartitionSet with_narrow_jobs() const;
  /// All the partitions of each island in which some waiting job is narrow enough to start.
  PartitionSet hopeful() const;
  void plan_wakeup();
  RunningJob as_held(JobIndex job, const Need& need) const;
  Resources& resources_of(PartitionIndex partition) { return *island_of_[partition]->resources; }

  void serve_reservations();
  bool start_in_reservation(JobIndex job);
  void quick_pass(std::uint32_t depth);
  void backfill_pass();
  /// Starts the job if it breaks no promise, by preempting if it must.
  bool try_start(JobIndex job, const Claim& claim);
  bool keeps_promises(const Claim& claim);
  void place_promises(Island& island, std::size_t more);
  /// Those of the partitions where the promises placed so far may leave room for a waiting job.
  PartitionSet with_gaps(PartitionSet partitions);
  PartitionSet within_limits(JobIndex job, PartitionSet partitions, JobOrder::Next& next);
  void begin_pass(std::uint32_t patience);
  void end_pass();
  void start(JobIndex job, const Claim& claim);
  Claim claim_of(JobIndex job, PartitionIndex partition) {
    return {needs_.of(job, partition), partition, jobs_[job].limit};
  }
  /// No job that is wider could start in the partition now.
  std::uint32_t most_cpus_in(PartitionIndex partition) const {
    return machine_.idle(partition) + preemptible_.cpus_within_reach(partition);
  }
  /// All that follows from the end of a run, apart from freeing its resources.
  void close_run(JobIndex job, const Need& need);

  // These are in preempting.cpp.
  bool start_by_preempting(JobIndex job, const Claim& claim);
  /// Gives back their resources to the running jobs that were freed on trial (Resources::lift), and
  /// preempts those whose place has been taken.
  void settle_lifted(PartitionIndex partition);
  void note_preemptible(JobIndex job, const Need& need);

  Simulation& simulation_;
  const Scenario& scenario_;
  const Machine& machine_;
  ControllerSettings settings_;
  const SchedulerModel& model_;
  std::vector<ScheduledPartition> partitions_;
  std::vector<Closure> closures_;
  std::vector<Island> islands_;
  std::vector<Island*> island_of_;
  PartitionSet on_nodes_;
  Owners owners_;
  Needs needs_;
  Priority priority_;
  Limits limits_;
  Holdings holdings_;
  bool has_limits_ = limits_.any() || holdings_.any();
  PreemptibleJobs preemptible_;
  std::span<const Outage> outages_;

  std::vector<Job> jobs_;
  std::vector<WaitingWidths> widths_;
  std::map<std::uint32_t, Reserved> reserved_;  ///< By position among the closures.
  std::vector<double> boundaries_;              ///< Of closures and outages, latest first.
  std::deque<double> exemptions_end_;           ///< When running jobs become preemptible.
  std::size_t next_outage_ = 0;
  std::vector<FreeNode> free_nodes_;
  bool free_nodes_known_ = false;

  bool quick_pass_due_ = false;
  double full_pass_at_ = kNever;
  double backfill_at_ = kNever;
  double wakeup_ = kNever;

  // For the pass under way.
  std::vector<JobIndex> started_;
  std::vector<JobIndex> lifted_;
  /// By owner: how many jobs were too large for what a limit leaves.
  std::vector<std::uint32_t> refusals_;
  std::vector<Owners::Id> refused_owners_;
  std::uint32_t patience_ = 0;
  std::size_t promises_placed_ = 0;  ///< Rises whenever promises are placed.
};

}  // namespace shunt::sim
