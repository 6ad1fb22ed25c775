#include "sim_harness/replay/schedulers/transfer_scheduler.hpp"

#include <cmath>

#include "policy_core/queueing/distribution.hpp"
#include "policy_core/routing/router_core.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kPollsPerSweep = 7;
/// A move is given up after this many jobs that are narrow enough but not eligible.
constexpr std::size_t kMoveSearchDepth = 256;

}  // namespace

TransferScheduler::TransferScheduler(Simulation& simulation, bool backfill, const Config& config,
                                     const ProbingRules& rules)
    : simulation_(simulation),
      queues_(simulation, backfill),
      mean_delay_(rules.transfer_delay.count()),
      poll_interval_(config.poll_interval.count()),
      moves_per_minute_(config.plugin.max_moves_per_minute),
      pulls_(rules.moves_waiting_jobs && moves_per_minute_ > 0),
      patience_(rules.probe_while_idle
                    ? kPollsPerSweep * (1 + (rules.thresholds.size() - 1) / rules.probe_limit)
                    : 1),
      random_(config.seed ^ 0x7472616e73666572U),
      departures_(simulation.machine().partitions()) {
  simulation.after_each_poll([this](double time) { correct_loads(time); });
}

void TransferScheduler::enqueue(const WaitingJob& waiting) {
  if (simulation_.reason(waiting.job) == kForwardedReason) {
    send(waiting);
  } else {
    queues_.enqueue(waiting);
  }
  note_change();
}

void TransferScheduler::released(const RunningJob& running) {
  queues_.released(running);
  departures_[running.partition] += 1;
  note_change();
}

void TransferScheduler::pass() {
  while (!in_transit_.empty() && in_transit_.begin()->first <= simulation_.now()) {
    queues_.enqueue(in_transit_.extract(in_transit_.begin()).mapped());
    note_change();
  }
  queues_.pass();
  if (next_poll_ <= simulation_.now()) poll_and_move();
}

double TransferScheduler::next_wakeup() const {
  return in_transit_.empty() ? next_poll_ : std::min(next_poll_, in_transit_.begin()->first);
}

void TransferScheduler::send(const WaitingJob& waiting) {
  if (mean_delay_ == 0) return queues_.enqueue(waiting);
  in_transit_.emplace(simulation_.now() + sample(Exponential{mean_delay_}, random_), waiting);
}

void TransferScheduler::note_change() {
  if (!pulls_) return;
  polls_left_ = patience_;
  if (next_poll_ == kNever) schedule_poll();
}

/// Polls fall on whole intervals from the first submission, or with no interval on every change.
void TransferScheduler::schedule_poll() {
  next_poll_ = simulation_.now();
  if (poll_interval_ == 0) return;
  const double first = simulation_.scenario().trace.jobs.front().submit;
  const double from = std::max(next_poll_, last_poll_ + poll_interval_ / 2);
  next_poll_ =
      std::max(next_poll_, first + std::ceil((from - first) / poll_interval_) * poll_interval_);
}

void TransferScheduler::poll_and_move() {
  const double earned = (simulation_.now() - last_poll_) * moves_per_minute_ / 60;
  allowance_ = std::min(moves_per_minute_, allowance_ + earned);
  if (poll_interval_ == 0) allowance_ = kNever;
  last_poll_ = simulation_.now();
  next_poll_ = kNever;
  bool any_waiting = false;
  for (PartitionIndex p = 0; p < departures_.size(); ++p) any_waiting |= !queues_.queue(p).empty();
  if (any_waiting && allowance_ >= 1) polls_left_ = make_moves() ? patience_ : polls_left_ - 1;
  std::ranges::fill(departures_, 0);
  if (any_waiting && polls_left_ > 0 && poll_interval_ > 0) schedule_poll();
}

bool TransferScheduler::make_moves() {
  simulation_.poll(simulation_.now());
  std::array<double, kMaxPartitions> cpus_moved{};
  bool moved = false;
  for (const Transfer& transfer : simulation_.router().core().transfers()) {
    if (allowance_ < 1 || !move(transfer, cpus_moved[transfer.to])) continue;
    allowance_ -= 1;
    moved = true;
  }
  if (moved) queues_.pass();
  return moved;
}

/// Moves the oldest job that may go, as the plugin does.
bool TransferScheduler::move(const Transfer& transfer, double& cpus_moved) {
  const Eligibility& eligibility = simulation_.router().core().eligibility();
  const double room = std::min(transfer.max_cpus - cpus_moved,
                               simulation_.router().core().capacities()[transfer.to].cpus);
  JobIndex job = 0;
  for (std::size_t tried = 0; tried < kMoveSearchDepth; ++tried, ++job) {
    const WaitingJob* found =
        queues_.queue(transfer.from).find(job, [&](std::uint32_t cpus, double /*limit*/) {
          return cpus <= room;
        });
    if (found == nullptr) break;
    job = found->job;
    if (!eligibility.eligible(simulation_.scenario().request(job)).contains(transfer.to)) continue;
    cpus_moved += found->cpus;
    queues_.withdraw(job);
    send(simulation_.reassign(job, {transfer.to}, "moved to a partition that ran dry"));
    return true;
  }
  return false;
}

/// The Router takes a job in transit for one that waits at its destination, and it forgets
/// departures at the polls that are made for submissions.
void TransferScheduler::correct_loads(double time) {
  if (in_transit_.empty() && !(pulls_ && time == last_poll_)) return;
  Router::Core& core = simulation_.router().core();
  std::vector<PartitionLoad> loads = core.loads();
  for (const auto& [arrival, waiting] : in_transit_) {
    PartitionLoad& load = loads[simulation_.listed(waiting.job)[0]];
    load.waiting_jobs -= 1;
    load.waiting_cpus -= waiting.cpus;
    load.incoming_cpus += waiting.cpus;
  }
  for (PartitionIndex p = 0; p < loads.size(); ++p) loads[p].departures = departures_[p];
  core.assume_loads(loads, Seconds{time});
}

}  // namespace shunt::sim
