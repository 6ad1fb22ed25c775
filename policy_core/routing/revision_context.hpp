#pragma once

#include "policy_core/eligibility/job_amounts.hpp"
#include "policy_core/policies/policy.hpp"
#include "policy_core/routing/job_group.hpp"
#include "policy_core/routing/live_view.hpp"

namespace shunt {

/// GPUs count only where the cluster's description has them.
inline Footprint footprint_of(const JobRequest& job, const JobSize& size, const Layout& layout) {
  const bool with_gpus = job.needs != nullptr && layout.eligibility().inventory().judges_gres;
  return {static_cast<double>(std::max(job.cpus, 1U)),
          with_gpus ? static_cast<double>(gpus_asked(*job.needs)) : 0, size.expected_run,
          size.width};
}

/// Those of `among` whose idle CPUs and GPUs add up to enough for the job.
inline PartitionSet with_enough_idle(PartitionSet among, std::span<const PartitionLoad> loads,
                                     const Footprint& job) {
  PartitionSet found;
  for (const PartitionIndex p : among) {
    if (jobs_that_fit(loads[p], job) >= 1) found.insert(p);
  }
  return found;
}

/// All that a policy may know, counted in the job's own resource. It may point into `scratch`.
inline Situation situation_of(const JobRequest& job, const JobSize& size, const Options& options,
                              PartitionSet room, const Layout& layout,
                              std::span<const PartitionLoad> loads, const ByResource<Plan>& plans,
                              PolicyState& policy_state, std::vector<PartitionLoad>& scratch) {
  const Resource resource = size.width.resource;
  const Capacities& all = layout.capacities();
  return {job,
          size.size,
          size.expected_run,
          options.eligible,
          resource == Resource::gpus ? all.for_jobs_of(resource) : all,
          loads_for(resource, loads, scratch),
          plans[resource],
          policy_state,
          options.eligible_home(),
          room,
          footprint_of(job, size, layout).width_in(resource)};
}

/// All that revising needs of the Router, for one call.
struct RevisionContext {
  Seconds now;
  const Layout& layout;
  const ByResource<Plan>& plans;
  PolicyState& policy_state;
  std::vector<PartitionLoad>& loads;  ///< A copy, from which revisions take their room.
  const FreeNodes& free_nodes;
  mutable std::vector<PartitionLoad> gpu_loads;  ///< Of the latest situation().

  Footprint footprint(const JobGroup& group) const {
    return footprint_of(group.request(), group.size(), layout);
  }
  Situation situation(const JobGroup& group, const Options& options, PartitionSet room) const {
    return situation_of(group.request(), group.size(), options, room, layout, loads, plans,
                        policy_state, gpu_loads);
  }
  /// Those of `among` in which a job of the group could start now.
  PartitionSet room_for(const JobGroup& group, Assessment& job, PartitionSet among) const {
    return job.with_room(with_enough_idle(among, loads, footprint(group)), free_nodes);
  }
};

}  // namespace shunt
