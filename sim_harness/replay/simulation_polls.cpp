#include <utility>

#include "policy_core/support/input_error.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

// As in Slurm, the tasks of an array that have not started are one record.
std::uint64_t job_record(JobIndex job) { return 2 * std::uint64_t{job}; }
std::uint64_t array_record(const JobArray& array) { return job_record(array.tasks[0]) + 1; }
bool is_array_record(std::uint64_t id) { return id % 2 == 1; }
JobIndex job_of(std::uint64_t id) { return static_cast<JobIndex>(id / 2); }

void revise_grant(Grant& grant, const Revision& revision) {
  if (revision.time_limit) grant.limit = revision.time_limit->count();
  grant.nudge = revision.nudge.value_or(grant.nudge);
  if (revision.moves()) grant.paused = revision.pauses;
}

}  // namespace

void Simulation::note_change(JobIndex job) {
  clock_.note_change(now_);
  JobArray* array = array_record_of(job);
  if (array == nullptr) {
    if (!std::exchange(states_[job].changed, true)) changed_.push_back(job_record(job));
  } else if (!std::exchange(array->changed, true)) {
    changed_.push_back(array_record(*array));
  }
}

void Simulation::waits_for(JobIndex job, Pending pending) {
  if (!polling_ || std::exchange(states_[job].grant.pending, pending) == pending) return;
  if (JobArray* array = array_record_of(job)) array->grant.pending = pending;
  note_change(job);
}

void Simulation::update_cluster(Cluster cluster) {
  if (!polling_) return;
  next_cluster_ = std::move(cluster);
  clock_.note_change(now_);
}

void Simulation::restart_router() {
  if (!next_cluster_) next_cluster_ = router_.cluster();
  const std::string saved = router_.save();
  router_ = router_for_replay(config_, options_.follow_trial);
  if (const auto error = router_.update_cluster(*next_cluster_)) throw InputError(*error);
  if (const auto error = router_.restore(saved)) throw InputError(*error);
  if (!polling_) return;
  for (JobIndex job = 0; job < submitted_; ++job) {
    const JobPhase phase = states_[job].phase;
    if (phase == JobPhase::waiting || phase == JobPhase::running) note_change(job);
  }
  clock_.note_change(now_);
}

bool Simulation::poll() {
  if (auto cluster = std::exchange(next_cluster_, std::nullopt)) {
    if (const auto error = router_.update_cluster(std::move(*cluster))) throw InputError(*error);
  }
  std::ranges::sort(changed_);
  reports_.clear();
  for (const std::uint64_t id : changed_) reports_.push_back(report(id));
  changed_.clear();
  clock_.polled(now_);
  router_.observe({.time = Seconds{now_},
                   .jobs = reports_,
                   .idle_cpus = machine_.idle_by_group(),
                   .free_nodes = scheduler_->free_nodes()});
  const std::vector<Revision> revisions = router_.revise(Seconds{now_});
  for (const Revision& revision : revisions) apply(revision);
  clock_.set_quiet_until(router_.quiet_until().count());
  return !revisions.empty();
}

JobReport Simulation::report(std::uint64_t id) {
  const JobIndex first = job_of(id);
  JobReport report{
      .id = id, .request = request(first), .submit = Seconds{scenario_.trace.jobs[first].submit}};
  Grant grant = states_[first].grant;
  JobIndex listing = first;
  if (is_array_record(id)) {
    JobArray& array = *arrays_.of(first);
    array.changed = false;
    grant = array.grant;
    if (array.eligible == array.started) grant.pending = Pending::held;
    report.request.array_tasks = static_cast<std::uint32_t>(array.tasks.size()) - array.started;
    report.phase = report.request.array_tasks > 0 ? JobPhase::waiting : JobPhase::gone;
    report.newly_submitted = !std::exchange(array.polled, true) && report.request.array_tasks > 0;
    while (array.oldest + 1 < array.tasks.size() && has_started(array.tasks[array.oldest])) {
      ++array.oldest;
    }
    listing = array.tasks[array.oldest];
  } else {
    JobState& state = states_[first];
    state.changed = false;
    report.phase = state.phase;
    if (state.preempted && state.phase != JobPhase::gone)
      report.submit = Seconds{requeued_at_.at(first)};
    report.newly_submitted = !std::exchange(state.polled, true);
  }

  const JobOutcome& outcome = result_.jobs[listing];
  const bool waits = report.phase == JobPhase::waiting;
  for (const PartitionIndex p : waits ? listed(listing) : PartitionList{outcome.partition}) {
    if (p < scenario_.routed_partitions) report.partitions.insert(p);
    report.with_default |= p == other_default_;
  }
  // The log may show it in a partition that the Router would not have chosen.
  if (outcome.outcome == Outcome::no_eligible_partition) report.request.asked_other = true;
  if (waits) {
    report.pending = grant.pending;
    report.paused = grant.paused;
  } else {
    report.start = Seconds{outcome.start};
    report.end = Seconds{outcome.start + scenario_.run_time(listing, outcome.partition)};
  }
  report.given_limit = Seconds{grant.limit};
  report.nudge = grant.nudge;
  return report;
}

void Simulation::apply(const Revision& revision) {
  ++(revision.moves() ? result_.moves : revision.time_limit ? result_.shortenings : result_.nudges);
  const JobIndex job = job_of(revision.id);
  if (is_array_record(revision.id)) {
    JobArray& array = *arrays_.of(job);
    revise_grant(array.grant, revision);
    for (const JobIndex task : array.tasks) {
      if (has_started(task)) continue;
      if (states_[task].phase == JobPhase::waiting) {
        apply_to_waiting(task, revision);
      } else if (revision.moves()) {
        record_list(task, on_machine(revision.partitions, revision.with_default), revision.reason);
      }
    }
    if (!std::exchange(array.changed, true)) changed_.push_back(revision.id);
    clock_.note_change(now_);
  } else if (states_[job].phase == JobPhase::waiting) {
    apply_to_waiting(job, revision);
  }
}

void Simulation::apply_to_waiting(JobIndex job, const Revision& revision) {
  Grant& grant = states_[job].grant;
  const bool just_requeued = grant.pending == Pending::held && states_[job].preempted;
  if (just_requeued && revision.moves()) {
    record_list(job, on_machine(revision.partitions, revision.with_default), revision.reason);
  }
  const bool queued = grant.pending != Pending::in_transit && !just_requeued;
  const bool requeues = queued && (revision.moves() || revision.time_limit);
  if (requeues) scheduler_->withdraw(job);
  revise_grant(grant, revision);
  note_change(job);
  if (!requeues) return queued ? scheduler_->nudged(job) : void();
  if (revision.moves()) {
    record_list(job, on_machine(revision.partitions, revision.with_default), revision.reason);
    waits_for(job, Pending::turn);
  }
  enqueue(job, grant.limit, transit_.takes_time() && revision.moves());
}

}  // namespace shunt::sim
