#pragma once

#include <deque>
#include <unordered_map>

#include "shunt/router.hpp"
#include "sim_harness/replay/job_arrays.hpp"
#include "sim_harness/replay/poll_clock.hpp"
#include "sim_harness/replay/replay.hpp"
#include "sim_harness/replay/transit.hpp"

namespace shunt::sim {

/// The event loop of one replay. It stands where slurmctld and the plugin do: it asks the Router
/// about each submission, shows it the cluster at each poll, applies its revisions, and leaves the
/// order of starts to a Scheduler. What concerns polls is in simulation_polls.cpp.
class Simulation {
 public:
  Simulation(const Scenario& scenario, const Config& config, const ReplayOptions& options);

  /// Runs the whole replay. It may be called only once.
  ReplayResult run(Scheduler& scheduler);

  // For schedulers.
  double now() const { return now_; }
  const Scenario& scenario() const { return scenario_; }
  const Config& config() const { return config_; }
  const Machine& machine() const { return machine_; }
  const PartitionList& listed(JobIndex job) const { return result_.lists[result_.jobs[job].list]; }
  std::string_view reason(JobIndex job) const { return result_.reasons[result_.jobs[job].reason]; }
  std::int32_t nudge(JobIndex job) const { return polling_ ? states_[job].grant.nudge : 0; }
  /// For a scheduler that deals jobs out by itself: narrows the list of a job that it is given, and
  /// returns the job with the limit that it needs there. `reason` is a string literal.
  WaitingJob reassign(JobIndex job, const PartitionList& list, std::string_view reason);
  /// `portions` are for a scheduler that picks the nodes itself.
  void start(const WaitingJob& waiting, PartitionIndex partition,
             std::span<const Machine::Portion> portions = {});
  /// Ends a running job's run at once, and calls no Scheduler::released(). A job that `requeues` is
  /// enqueued again a little later.
  void preempt(const WaitingJob& victim, bool requeues);

  /// Records why a job waits, which the next poll shows.
  void waits_for(JobIndex job, Pending pending);
  /// The next poll shows this cluster, which must have the partitions of Config::cluster.
  void update_cluster(Cluster cluster);
  /// No poll is made before `time`, as when the controller is too busy.
  void delay_polls(double time) { clock_.suspend_until(time); }
  /// The Router starts anew from what it has saved, and is shown all jobs again.
  void restart_router();

 private:
  struct EndsLater {
    bool operator()(const RunningJob& a, const RunningJob& b) const {
      return a.end != b.end ? a.end > b.end : a.job > b.job;
    }
  };
  struct JobState {
    Grant grant;
    JobPhase phase = JobPhase::gone;
    bool polled = false;
    bool changed = false;
    bool preempted = false;
  };

  double next_event() const;
  void step();
  void finish_due();
  void submit(JobIndex job);
  void readmit_requeued();
  Grant decide(JobIndex job, std::uint32_t tasks);
  Decision ask_router(JobIndex job, std::uint32_t tasks);
  PartitionList on_machine(PartitionList list, bool with_default) const;
  JobRequest request(JobIndex job) const;
  /// The time limit that the job needs in the partition.
  double limit_in(JobIndex job, PartitionIndex partition) const;
  void record_list(JobIndex job, const PartitionList& list, std::string_view reason);
  void enqueue(JobIndex job, double limit, bool by_transit);
  std::uint32_t least_cpus(JobIndex job) const;
  void sample_plan();

  /// Returns whether any job was revised.
  bool poll();
  void note_change(JobIndex job);
  bool has_started(JobIndex job) const {
    return states_[job].phase == JobPhase::running || states_[job].phase == JobPhase::finished ||
           states_[job].preempted;
  }
  /// Null for a task that has run, and so has a record of its own.
  JobArray* array_record_of(JobIndex job) { return has_started(job) ? nullptr : arrays_.of(job); }
  JobReport report(std::uint64_t id);
  void apply(const Revision& revision);
  void apply_to_waiting(JobIndex job, const Revision& revision);

  const Scenario& scenario_;
  const Config& config_;
  const ReplayOptions& options_;
  bool as_recorded_;
  Router router_;
  Machine machine_;
  Scheduler* scheduler_ = nullptr;
  JobArrays arrays_;
  Transit transit_;
  std::optional<PartitionIndex> other_default_;
  std::vector<RunningJob> running_;                     ///< A heap by EndsLater.
  std::deque<std::pair<double, WaitingJob>> requeued_;  ///< Each with when it may start again.
  /// The speed for which a job that names no partition states its time limit, if that speed is
  /// below 1.
  double unnamed_speed_ = 1;
  std::unordered_map<JobIndex, double> requeued_at_;  ///< Slurm shows that as the submit time.
  ReplayResult result_;
  double now_ = 0;
  JobIndex submitted_ = 0;
  std::size_t started_ = 0;
  std::unordered_map<std::string, std::uint32_t> list_positions_;
  std::uint32_t last_list_ = 0;

  bool polling_ = false;
  PollClock clock_;
  std::vector<JobState> states_;        ///< Only while polling.
  std::vector<std::uint64_t> changed_;  ///< The ids to report.
  std::vector<JobReport> reports_;
  std::optional<Cluster> next_cluster_;
};

/// A replay shows what the file would do once it is in force, so it has no shadow, and a trial only
/// if `follow_trial`.
Router router_for_replay(const Config& config, bool follow_trial = false);

}  // namespace shunt::sim
