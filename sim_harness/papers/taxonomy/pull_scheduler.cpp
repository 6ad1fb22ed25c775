#include "sim_harness/papers/taxonomy/pull_scheduler.hpp"

#include "policy_core/queueing/capacity.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {

PullScheduler::PullScheduler(Simulation& simulation, std::unique_ptr<ServiceRule> rule,
                             std::size_t batch)
    : simulation_(simulation),
      rule_(std::move(rule)),
      batch_(batch),
      servers_(Capacities(simulation.scenario().machine).fastest_first()),
      taken_(servers_.size()) {}

Source PullScheduler::source_of(JobIndex job) const {
  return rule_->source_of(simulation_.scenario().trace.jobs[job]);
}

void PullScheduler::enqueue(const WaitingJob& waiting) {
  const PartitionSet listed = simulation_.listed(waiting.job).members();
  const auto before = withdrawn_.extract(waiting.job);
  if (!before || !listed.contains(before.mapped().first)) {
    return queues_.push(source_of(waiting.job), listed, waiting);
  }
  const auto [server, turn] = before.mapped();
  std::deque<Taken>& taken = taken_[server];
  taken.insert(std::ranges::lower_bound(taken, turn, {}, &Taken::turn), {waiting, turn});
}

void PullScheduler::withdraw(JobIndex job) {
  const PartitionSet listed = simulation_.listed(job).members();
  if (queues_.erase(source_of(job), listed, job)) return;
  for (const PartitionIndex server : listed) {
    std::deque<Taken>& taken = taken_[server];
    const auto place = std::ranges::find(taken, job, [](const Taken& t) { return t.waiting.job; });
    if (place == taken.end()) continue;
    withdrawn_[job] = {server, place->turn};
    taken.erase(place);
  }
}

void PullScheduler::pass() {
  // A start can clear the way for a server that shares CPUs and has had its turn.
  for (bool started = true; started;) {
    started = false;
    for (const PartitionIndex server : servers_) {
      while (start_next(server)) started = true;
    }
  }
}

bool PullScheduler::start_next(PartitionIndex server) {
  std::deque<Taken>& taken = taken_[server];
  if (taken.empty() && simulation_.machine().idle(server) > 0) pull(server);
  if (taken.empty()) return false;
  const Taken next = taken.front();
  PartitionIndex place = server;
  if (!can_start(next, server)) {
    // A parallel job that is too wide for the CPUs idle here need not wait while others have room.
    if (next.waiting.cpus == 1) return false;
    const PartitionList& listed = simulation_.listed(next.waiting.job);
    const auto* other = std::ranges::find_if(listed, [&](auto p) { return can_start(next, p); });
    if (other == listed.end()) return false;
    place = *other;
  }
  taken.pop_front();
  simulation_.start(next.waiting, place);
  return true;
}

void PullScheduler::pull(PartitionIndex server) {
  const std::optional<Source> source = rule_->pick(server, queues_);
  if (!source) return;
  for (std::size_t left = std::min(batch_, queues_.length(server, *source)); left > 0; --left) {
    taken_[server].push_back({queues_.pop(server, *source), turns_++});
  }
}

/// CPUs go first to the job that was taken first.
bool PullScheduler::can_start(const Taken& taken, PartitionIndex partition) const {
  if (taken.waiting.cpus > simulation_.machine().idle(partition)) return false;
  for (const PartitionIndex p : simulation_.machine().overlapping(partition)) {
    if (!taken_[p].empty() && taken_[p].front().turn < taken.turn) return false;
  }
  return true;
}

}  // namespace shunt::sim
