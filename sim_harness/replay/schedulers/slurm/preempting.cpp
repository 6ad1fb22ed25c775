// How the Controller starts a job at the cost of running ones.
#include "sim_harness/replay/schedulers/slurm/controller.hpp"

namespace shunt::sim {

bool Controller::start_by_preempting(JobIndex job, const Claim& claim) {
  if (preemptible_.cpus_within_reach(claim.partition) == 0) return false;
  Island& island = *island_of_[claim.partition];
  const double now = simulation_.now();
  const auto drop_promises = [&] {
    island.resources->new_plan(now);
    island.placed = 0;
  };
  const std::vector<JobIndex> candidates =
      preemptible_.open_to(claim.partition, owners_[jobs_[job].owner].qos, now);
  if (candidates.empty()) return false;

  std::uint64_t cpus = machine_.idle(claim.partition);
  bool fits = false;
  for (auto candidate = candidates.begin(); !fits && candidate != candidates.end(); ++candidate) {
    const Need need = needs_.of(*candidate, jobs_[*candidate].partition);
    island.resources->lift(as_held(*candidate, need));
    lifted_.push_back(*candidate);
    cpus += static_cast<std::uint64_t>(need.counted[Tres::cpus]);
    if (cpus < claim.need.cpus) continue;
    drop_promises();
    fits = island.resources->fits(claim);
  }
  fits = fits && keeps_promises(claim);
  if (fits) {
    start(job, claim);
  } else {
    settle_lifted(claim.partition);
  }
  drop_promises();
  return fits;
}

/// The jobs that were lifted last are the last that Slurm would preempt, so they get their places
/// back first.
void Controller::settle_lifted(PartitionIndex partition) {
  for (; !lifted_.empty(); lifted_.pop_back()) {
    if (resources_of(partition).put_back()) continue;
    const JobIndex victim = lifted_.back();
    const Job& state = jobs_[victim];
    const JobNeeds& needs = scenario_.trace.profiles[scenario_.trace.jobs[victim].profile].needs;
    const bool requeues =
        preemptible_.fate_of(state.partition, owners_[state.owner].qos) == Preemption::requeue &&
        needs.requeues && !needs.interactive;
    close_run(victim, needs_.of(victim, state.partition));
    simulation_.preempt({victim, state.cpus, state.limit}, requeues);
  }
}

void Controller::note_preemptible(JobIndex job, const Need& need) {
  const Job& state = jobs_[job];
  const double exempt_time = model_.preemption.exempt_time.count();
  const PreemptibleJobs::Run run{job,
                                 state.partition,
                                 owners_[state.owner].qos,
                                 state.start,
                                 static_cast<std::uint32_t>(need.counted[Tres::cpus]),
                                 need.unit_per_node ? need.units : 1};
  if (state.reservation || !preemptible_.add(run) || exempt_time == 0) return;
  exemptions_end_.push_back(state.start + exempt_time);
}

}  // namespace shunt::sim
