#pragma once

#include <queue>
#include <unordered_map>

#include "shunt/router.hpp"
#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// The event loop of one replay. It stands where slurmctld does: it asks the Router about each
/// job, shows it the cluster at each poll, and leaves the order of starts to a Scheduler.
class Simulation {
 public:
  Simulation(const Scenario& scenario, const Config& config, const ReplayOptions& options);

  /// Once only.
  ReplayResult run(Scheduler& scheduler);

  // For schedulers.
  double now() const { return now_; }
  const Scenario& scenario() const { return scenario_; }
  const Machine& machine() const { return machine_; }
  Router& router() { return router_; }
  const PartitionList& listed(JobIndex job) const { return result_.lists[result_.jobs[job].list]; }
  /// Gives a waiting job another list of eligible partitions, and returns it with the limit that it
  /// needs there. `reason` is a string literal.
  WaitingJob reassign(JobIndex job, PartitionList list, std::string_view reason);
  void start(const WaitingJob& waiting, PartitionIndex partition);
  /// Shows the Router what has happened so far, as of `time`.
  void poll(double time);
  /// For a scheduler that polls by itself: `hook` is called with the time after every poll.
  void after_each_poll(std::function<void(double)> hook) { after_poll_ = std::move(hook); }
  std::string_view reason(JobIndex job) const { return result_.reasons[result_.jobs[job].reason]; }

 private:
  struct EndsLater {
    bool operator()(const RunningJob& a, const RunningJob& b) const {
      return a.end != b.end ? a.end > b.end : a.job > b.job;
    }
  };

  void poll_if_due(double next_event);
  void finish_due(Scheduler& scheduler);
  void submit(JobIndex job, Scheduler& scheduler);
  double route(JobIndex job);
  Decision decide(JobIndex job);
  JobRequest request(JobIndex job) const;
  void record_list(JobIndex job, const PartitionList& list, std::string_view reason);
  void report(JobIndex job, JobPhase phase, bool newly_submitted = false);

  const Scenario& scenario_;
  const ReplayOptions& options_;
  bool as_recorded_;
  Router router_;
  bool polling_;
  double poll_interval_;
  Machine machine_;
  std::priority_queue<RunningJob, std::vector<RunningJob>, EndsLater> running_;
  ReplayResult result_;

  double now_ = 0;
  JobIndex submitted_ = 0;
  std::size_t started_ = 0;
  double polled_at_ = -kNever;
  std::vector<JobReport> unpolled_;
  std::function<void(double)> after_poll_;
  std::unordered_map<std::string, std::uint32_t> list_positions_;
  std::uint32_t last_list_ = 0;
};

}  // namespace shunt::sim
