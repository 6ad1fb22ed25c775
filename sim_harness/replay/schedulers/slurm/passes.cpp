#include "sim_harness/replay/schedulers/slurm/controller.hpp"

namespace shunt::sim {
namespace {

/// How many of one owner's jobs a pass finds too large for a limit before it passes over the rest.
constexpr std::uint32_t kQuickPatience = 3;
constexpr std::uint32_t kBackfillPatience = 30;

}  // namespace

/// Jobs in a reservation come before all others, oldest first.
void Controller::serve_reservations() {
  const double now = simulation_.now();
  for (auto& [position, reserved] : reserved_) {
    const Closure& closure = closures_[position];
    if (now < closure.start || reserved.waiting.empty()) continue;
    begin_pass(kAnyDepth);
    std::uint32_t failures = 0;
    for (auto job = reserved.waiting.begin();
         job != reserved.waiting.end() && failures < model_.queue_depth;) {
      const bool over = now >= closure.end;
      if (!over && start_in_reservation(*job)) {
        ++reserved.running;
      } else if (over || reserved.running == 0) {
        // The job cannot start in its reservation, but the log shows that it ran. So it joins the
        // ordinary queue.
        jobs_[*job].reservation.reset();
        queue(*job);
      } else {
        ++failures;
        ++job;
        continue;
      }
      job = reserved.waiting.erase(job);
    }
  }
}

bool Controller::start_in_reservation(JobIndex job) {
  for (const PartitionIndex p : simulation_.listed(job)) {
    Claim claim = claim_of(job, p);
    claim.reservation = jobs_[job].reservation;
    if (!resources_of(p).fits(claim)) continue;
    start(job, claim);
    return true;
  }
  return false;
}

/// Starts jobs in order. The first that finds no room closes its partitions, and their nodes.
void Controller::quick_pass(std::uint32_t depth) {
  PartitionSet open = hopeful();
  if (open.empty()) return;
  begin_pass(model_.backfill.enabled ? kQuickPatience : kBackfillPatience);
  PartitionSet closed;
  priority_.order().walk(open, [&](JobIndex job, PartitionSet partitions) {
    if (jobs_[job].start != kNever) return JobOrder::Next::job;
    if (depth-- == 0) {
      full_pass_at_ = next_multiple_of(model_.full_pass_interval);
      return JobOrder::Next::stop;
    }
    JobOrder::Next next = JobOrder::Next::job;
    if (has_limits_) partitions = within_limits(job, partitions, next);
    for (const PartitionIndex p : simulation_.listed(job)) {
      if (!partitions.contains(p) || jobs_[job].cpus > most_cpus_in(p)) continue;
      Claim claim = claim_of(job, p);
      claim.avoided = closed;
      if (try_start(job, claim)) return next;
    }
    closed = closed | partitions;
    open = open - partitions;
    return next;
  });
  end_pass();
}

/// Starts each job that breaks no promise to one before it, and makes a promise to each other one.
void Controller::backfill_pass() {
  PartitionSet useful = with_narrow_jobs();
  if (useful.empty()) return;
  begin_pass(kBackfillPatience);
  BackfillDepth depth(model_.backfill);
  PartitionSet open = hopeful();
  // Jobs that cannot start use up the depth all the same.
  for (PartitionIndex p = 0; p < widths_.size() && model_.backfill.max_job_test != kAnyDepth; ++p) {
    open.insert(p);
  }
  std::size_t placed = promises_placed_;
  priority_.order().walk(open, [&](JobIndex job, PartitionSet partitions) {
    const Job& state = jobs_[job];
    if (state.start != kNever) return JobOrder::Next::job;
    const Owners::Owner& owner = owners_[state.owner];
    partitions = depth.left_for(owner, partitions);
    if (partitions.empty()) return JobOrder::Next::line;
    JobOrder::Next next = JobOrder::Next::job;
    if (has_limits_) partitions = within_limits(job, partitions, next);
    const PartitionList& listed = simulation_.listed(job);
    const PartitionSet tried = partitions & useful;
    if (!tried.empty() && std::ranges::any_of(listed, [&](PartitionIndex p) {
          return tried.contains(p) && state.cpus <= most_cpus_in(p) &&
                 try_start(job, claim_of(job, p));
        })) {
      depth.count_start();
      useful = with_narrow_jobs() & (preemptible_.possible() ? open : useful);
    } else {
      for (const PartitionIndex p : listed) {
        if (!partitions.contains(p)) continue;
        if (depth.count_test(owner, p) && depth.may_promise(job)) {
          Island& island = *island_of_[p];
          island.owed.emplace_back(job, p);
          // The first promise usually leaves no gap for another job, which ends the pass early. So
          // it is placed at once.
          if (island.owed.size() == 1 && useful.contains(p)) place_promises(island, 1);
        }
        if (depth.spent_in(p)) open.erase(p);
      }
    }
    if (std::exchange(placed, promises_placed_) != promises_placed_) useful = with_gaps(useful);
    return depth.spent() || (useful & open).empty() ? JobOrder::Next::stop : next;
  });
  // After a start, another pass is due: it may test more jobs, or drop a promise to a job that has
  // started elsewhere.
  const double interval = model_.backfill.interval.count();
  if (!started_.empty() && interval > 0) backfill_at_ = simulation_.now() + interval;
  end_pass();
}

PartitionSet Controller::with_gaps(PartitionSet partitions) {
  for (const PartitionIndex p : partitions) {
    const auto fits = [&](std::uint32_t cpus, double limit) {
      return resources_of(p).fits({need_of_cpus(cpus), p, limit});
    };
    if (preemptible_.cpus_within_reach(p) == 0 &&
        !widths_[p].any_might_fit(machine_.idle(p), fits)) {
      partitions.erase(p);
    }
  }
  return partitions;
}

bool Controller::try_start(JobIndex job, const Claim& claim) {
  if (!keeps_promises(claim)) return start_by_preempting(job, claim);
  start(job, claim);
  return true;
}

bool Controller::keeps_promises(const Claim& claim) {
  Island& island = *island_of_[claim.partition];
  // A few promises are usually enough to refuse a job, but it may start only once all are placed.
  // So they are placed in batches that double.
  for (std::size_t batch = 1; island.resources->fits(claim); batch *= 2) {
    if (island.placed == island.owed.size()) return true;
    place_promises(island, batch);
  }
  return false;
}

void Controller::place_promises(Island& island, std::size_t more) {
  const std::size_t last = std::min(island.owed.size(), island.placed + more);
  for (; island.placed < last; ++island.placed) {
    const auto [earlier, where] = island.owed[island.placed];
    if (jobs_[earlier].start == kNever) island.resources->promise(claim_of(earlier, where));
  }
  ++promises_placed_;
}

/// A job that a limit holds back is passed over, and holds back no other.
PartitionSet Controller::within_limits(JobIndex job, PartitionSet partitions,
                                       JobOrder::Next& next) {
  Job& state = jobs_[job];
  bool full = true;
  for (const PartitionIndex p : partitions) {
    const Limits::Admission admission = limits_.check(state.owner, p, needs_.of(job, p).counted);
    full = full && admission == Limits::Admission::full;
    if (admission != Limits::Admission::allowed) partitions.erase(p);
  }
  if (!holdings_.allows(job)) partitions = {};
  if (std::exchange(state.over_limit, partitions.empty()) != partitions.empty()) {
    simulation_.waits_for(job, state.over_limit ? Pending::limit : Pending::turn);
  }
  if (!state.over_limit) return partitions;
  if (state.owner >= refusals_.size()) refusals_.resize(state.owner + 1);
  if (refusals_[state.owner]++ == 0) refused_owners_.push_back(state.owner);
  if (full || refusals_[state.owner] >= patience_) next = JobOrder::Next::line;
  return partitions;
}

void Controller::begin_pass(std::uint32_t patience) {
  patience_ = patience;
  for (const Owners::Id owner : refused_owners_) refusals_[owner] = 0;
  refused_owners_.clear();
  for (Island& island : islands_) {
    island.resources->new_plan(simulation_.now());
    island.owed.clear();
    island.placed = 0;
  }
}

void Controller::end_pass() {
  for (const JobIndex job : started_) priority_.withdraw(job);
  started_.clear();
}

void Controller::start(JobIndex job, const Claim& claim) {
  Job& state = jobs_[job];
  state.start = simulation_.now();
  state.partition = static_cast<std::uint8_t>(claim.partition);
  if (!state.reservation) {
    forget_width(job);
    started_.push_back(job);
  }
  priority_.bill(state.owner, claim.partition, claim.need.counted, state.start, 1);
  if (limits_.any()) limits_.take(state.owner, claim.partition, claim.need.counted);
  holdings_.count(job, 1);
  free_nodes_known_ = false;
  const auto portions = resources_of(claim.partition).take(job, claim);
  if (preemptible_.possible()) {
    settle_lifted(claim.partition);
    note_preemptible(job, claim.need);
  }
  simulation_.start({job, state.cpus, state.limit}, claim.partition, portions);
}

}  // namespace shunt::sim
