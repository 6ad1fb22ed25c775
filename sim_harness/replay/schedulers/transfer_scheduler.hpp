#pragma once

#include <map>

#include "policy_core/policies/probing.hpp"
#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"

namespace shunt::sim {

/// Replay rule 6 for the policies that move jobs between partitions. After a poll it does what the
/// plugin's observer does, and it keeps a moved job out of the queue for the transfer delay.
class TransferScheduler : public Scheduler {
 public:
  TransferScheduler(Simulation& simulation, bool backfill, const Config& config,
                    const ProbingRules& rules);

  void enqueue(const WaitingJob& waiting) override;
  void released(const RunningJob& running) override;
  void pass() override;
  double next_wakeup() const override;

 private:
  void send(const WaitingJob& waiting);
  void note_change();
  void schedule_poll();
  void poll_and_move();
  bool make_moves();
  bool move(const Transfer& transfer, double& cpus_moved);
  void correct_loads(double time);

  Simulation& simulation_;
  BackfillScheduler queues_;
  double mean_delay_;
  double poll_interval_;
  double moves_per_minute_;  ///< As in the plugin, unless there is no poll interval.
  bool pulls_;               ///< Whether the policy moves jobs that already wait.
  /// Probes are random, so a poll that moves nothing is repeated. After this many in a row, a
  /// possible move has been missed with odds below 1 in 1000, and polls pause until a change.
  std::size_t patience_;
  Random random_;

  std::multimap<double, WaitingJob> in_transit_;  ///< By time of arrival.
  std::vector<double> departures_;                ///< Since moves were last considered.
  std::size_t polls_left_ = 0;
  double allowance_ = 0;
  double next_poll_ = kNever;
  double last_poll_ = -kNever;
};

}  // namespace shunt::sim
