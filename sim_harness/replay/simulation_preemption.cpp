#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

/// Slurm holds a requeued job back until the credential of its last run has expired.
constexpr double kRequeueDelay = 121;

}  // namespace

void Simulation::preempt(const WaitingJob& victim, bool requeues) {
  const JobIndex job = victim.job;
  const auto running = std::ranges::find(running_, job, &RunningJob::job);
  machine_.release(*running);
  result_.lost_runs.push_back({job, running->partition, result_.jobs[job].start, now_, requeues});
  running_.erase(running);
  std::ranges::make_heap(running_, EndsLater{});
  if (requeues) {
    --started_;
    requeued_at_[job] = now_;
    requeued_.emplace_back(now_ + kRequeueDelay, victim);
  }
  if (!polling_) return;
  JobState& state = states_[job];
  state.preempted = true;
  state.phase = requeues ? JobPhase::waiting : JobPhase::gone;
  state.grant.pending = Pending::held;
  note_change(job);
}

void Simulation::readmit_requeued() {
  for (; !requeued_.empty() && requeued_.front().first <= now_; requeued_.pop_front()) {
    const WaitingJob& waiting = requeued_.front().second;
    waits_for(waiting.job, Pending::turn);
    enqueue(waiting.job, polling_ ? states_[waiting.job].grant.limit : waiting.limit, false);
  }
}

}  // namespace shunt::sim
