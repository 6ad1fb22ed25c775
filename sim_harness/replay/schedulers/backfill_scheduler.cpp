#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"

#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {

BackfillScheduler::BackfillScheduler(Simulation& simulation, bool backfill)
    : simulation_(simulation),
      machine_(simulation.machine()),
      backfill_(backfill),
      lanes_(machine_.partitions()) {
  for (PartitionIndex p = 0; p < lanes_.size(); ++p) {
    if (machine_.overlapping(p).size() > 1) sharing_.insert(p);
  }
}

void BackfillScheduler::enqueue(const WaitingJob& waiting) {
  if (waiting.job > newest_) {
    newest_ = waiting.job;
    arrivals_.push_back(waiting);
  } else {
    file_arrivals();
    file(waiting);
  }
}

/// Queues a job without trying it, so the next pass has to go over its partitions afresh.
void BackfillScheduler::file(const WaitingJob& waiting) {
  for (const PartitionIndex p : simulation_.listed(waiting.job)) {
    lanes_[p].queue.insert(waiting);
    reopen(p, 0);
  }
}

void BackfillScheduler::file_arrivals() {
  for (const WaitingJob& waiting : arrivals_) file(waiting);
  arrivals_.clear();
}

void BackfillScheduler::withdraw(JobIndex job) {
  file_arrivals();
  for (const PartitionIndex p : simulation_.listed(job)) {
    lanes_[p].queue.erase(job);
    reopen(p, 0);
  }
}

void BackfillScheduler::released(const RunningJob& running) {
  const PartitionIndex partition = running.partition;
  Lane& lane = lanes_[partition];
  if (lane.queue.empty()) return;
  if (!lane.holder || lane.holder->cpus <= machine_.idle(partition)) return reopen(partition, 0);
  // The oldest job still does not fit, so only those behind it may have gained.
  lane.reservation.reset();
  lane.examined = lane.holder->job + 1;
  open_.insert(partition);
}

void BackfillScheduler::reopen(PartitionIndex partition, JobIndex from) {
  Lane& lane = lanes_[partition];
  lane.holder.reset();
  lane.reservation.reset();
  lane.examined = from;
  open_.insert(partition);
}

void BackfillScheduler::pass() {
  // Where CPUs are shared, reservations depend on each other, so none is carried over.
  for (const PartitionIndex p : sharing_) reopen(p, 0);
  for (const PartitionIndex p : open_) find_candidate(p);
  while (!open_.empty()) {
    const WaitingJob* oldest = &lanes_[*open_.begin()].candidate;
    for (const PartitionIndex p : open_) {
      if (lanes_[p].candidate.job < oldest->job) oldest = &lanes_[p].candidate;
    }
    examine(*oldest);
  }
  for (const WaitingJob& waiting : arrivals_) admit(waiting);
  arrivals_.clear();
}

/// Finds the next job that would start or take the reservation here, or closes the partition.
void BackfillScheduler::find_candidate(PartitionIndex partition) {
  Lane& lane = lanes_[partition];
  const WaitingJob* found = nullptr;
  if (!lane.holder) {
    found = lane.queue.find(lane.examined, [](std::uint32_t, double) { return true; });
  } else if (backfill_ && machine_.idle(partition) > 0) {
    found = find_backfill(partition);
  }
  if (found != nullptr) {
    lane.candidate = *found;
    open_.insert(partition);
  } else {
    open_.erase(partition);
  }
}

const WaitingJob* BackfillScheduler::find_backfill(PartitionIndex partition) {
  Lane& lane = lanes_[partition];
  const std::uint32_t idle = machine_.idle(partition);
  if (sharing_.contains(partition)) {
    return lane.queue.find(lane.examined, [&](std::uint32_t cpus, double limit) {
      return cpus <= idle && may_start(partition, cpus, limit);
    });
  }
  if (!lane.reservation) {
    // Often no job is narrow enough, and then the reservation need not be worked out.
    const WaitingJob* narrow =
        lane.queue.find(lane.examined, [idle](std::uint32_t cpus, double) { return cpus <= idle; });
    if (narrow == nullptr) return nullptr;
    lane.examined = narrow->job;
  }
  const Reservation reserved = reservation(partition);
  const double now = simulation_.now();
  return lane.queue.find(lane.examined, [=](std::uint32_t cpus, double limit) {
    return cpus <= std::min(idle, now + limit > reserved.time ? reserved.spare : idle);
  });
}

void BackfillScheduler::admit(const WaitingJob& waiting) {
  const PartitionList& listed = simulation_.listed(waiting.job);
  if (try_start(waiting, listed) != listed.end()) return;
  for (const PartitionIndex p : listed) {
    lanes_[p].queue.insert(waiting);
    if (!lanes_[p].holder) hold(waiting, p);
  }
}

/// Returns where in its list the job has started, or the end.
const std::uint8_t* BackfillScheduler::try_start(const WaitingJob& waiting,
                                                 const PartitionList& listed) {
  const auto* place = std::ranges::find_if(listed, [&](PartitionIndex p) {
    return waiting.cpus <= machine_.idle(p) && may_start(p, waiting.cpus, waiting.limit);
  });
  if (place != listed.end()) start(waiting, *place);
  return place;
}

void BackfillScheduler::examine(WaitingJob waiting) {
  const PartitionList& listed = simulation_.listed(waiting.job);
  const auto* place = try_start(waiting, listed);
  const bool starts = place != listed.end();

  PartitionSet changed = starts ? machine_.overlapping(*place) : PartitionSet{};
  for (const PartitionIndex p : listed) {
    Lane& lane = lanes_[p];
    if (starts) lane.queue.erase(waiting.job);
    if (starts && lane.holder && lane.holder->job == waiting.job) {
      reopen(p, waiting.job);
      changed.insert(p);
    }
    if (!starts && !lane.holder) hold(waiting, p);
    if (open_.contains(p) && lane.candidate.job == waiting.job) changed.insert(p);
  }
  for (const PartitionIndex p : changed) {
    lanes_[p].examined = waiting.job + 1;
    find_candidate(p);
  }
}

bool BackfillScheduler::may_start(PartitionIndex partition, std::uint32_t cpus, double limit) {
  for (const PartitionIndex other : machine_.overlapping(partition)) {
    if (!lanes_[other].holder) continue;
    const std::uint32_t taken =
        other == partition ? cpus : machine_.taken_from(other, partition, cpus);
    if (taken == 0) continue;
    if (!backfill_) return false;
    const Reservation& reserved = reservation(other);
    if (taken > reserved.spare && simulation_.now() + limit > reserved.time) return false;
  }
  return true;
}

void BackfillScheduler::start(const WaitingJob& waiting, PartitionIndex partition) {
  for (const PartitionIndex other : machine_.overlapping(partition)) {
    std::optional<Reservation>& reserved = lanes_[other].reservation;
    if (reserved && simulation_.now() + waiting.limit > reserved->time) {
      reserved->spare -= machine_.taken_from(other, partition, waiting.cpus);
    }
  }
  simulation_.start(waiting, partition);
}

void BackfillScheduler::hold(const WaitingJob& waiting, PartitionIndex partition) {
  if (waiting.cpus <= machine_.idle(partition)) {
    // The job fits, and waits only for another partition's reservation on shared CPUs. So its own
    // reservation comes after that one.
    double not_before = simulation_.now();
    for (const PartitionIndex other : machine_.overlapping(partition)) {
      if (lanes_[other].holder) not_before = std::max(not_before, reservation(other).time);
    }
    lanes_[partition].reservation = machine_.reserve(partition, waiting.cpus, not_before);
  }
  lanes_[partition].holder = waiting;
}

Reservation& BackfillScheduler::reservation(PartitionIndex partition) {
  Lane& lane = lanes_[partition];
  if (!lane.reservation) {
    lane.reservation = machine_.reserve(partition, lane.holder->cpus, simulation_.now());
  }
  return *lane.reservation;
}

}  // namespace shunt::sim
