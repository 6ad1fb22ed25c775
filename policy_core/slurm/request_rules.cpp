#include "policy_core/slurm/request_rules.hpp"

#include <algorithm>

#include "policy_core/eligibility/demand.hpp"

namespace shunt {
namespace {

/// An option whose effect on the choice of nodes Shunt does not model; empty if there is none.
std::string_view unmodelled_option(const RequestOptions& options, const JobNeeds& needs,
                                   std::uint32_t cpus, const Directory* directory) {
  if (options.overcommit) return "--overcommit";
  if (options.arbitrary_distribution) return "--distribution=arbitrary";
  if (options.specialises_cores) return "--core-spec or --thread-spec";
  if (options.batch_features) return "--batch";
  if (needs.qos.find(',') != std::string::npos) return "a list of QOS";
  if (options.contiguous && std::max(needs.min_nodes, needs.max_nodes) > 1) return "--contiguous";
  if (options.enforces_binding && !needs.gres.empty() && cpus > 1) {
    return "--gres-flags=enforce-binding";
  }
  if (options.lists_node_counts) return "a list of node counts";
  if (options.segment) return "--segment";
  if (options.extra && directory != nullptr && directory->extra_constrains) return "--extra";
  return needs.unverifiable;
}

JobKind kind_of_request(const RequestOptions& options, const Directory* directory) {
  if (options.reservation) return JobKind::reserved;
  if (options.recurring) return JobKind::recurring;
  if (options.heterogeneous) return JobKind::heterogeneous;
  // Its siblings would be given this cluster's partitions.
  const bool may_leave = directory != nullptr && !directory->federated_as.empty() &&
                         options.clusters != directory->federated_as;
  return may_leave ? JobKind::federated : JobKind::ordinary;
}

}  // namespace

void finish_needs(const RequestOptions& options, std::uint32_t cpus, const Directory* directory,
                  Seconds now, JobNeeds& needs) {
  // One node is always contiguous.
  if (options.contiguous && needs.max_nodes == 0) needs.max_nodes = 1;
  if (needs.tasks_per_core == 0 && directory != nullptr && directory->one_task_per_core) {
    needs.tasks_per_core = 1;
  }
  if (directory == nullptr || directory->tests_preference)
    needs.preferred_features = options.prefer;
  needs.requeues = options.requeue.value_or(directory == nullptr || directory->requeues_by_default);
  needs.earliest_start = std::max(now, options.begin.value_or(now));
  if (options.deadline) needs.time_to_deadline = *options.deadline - *needs.earliest_start;
  needs.unverifiable = unmodelled_option(options, needs, cpus, directory);
}

void finish_request(const RequestOptions& options, const Directory* directory, Seconds now,
                    JobRequest& request, JobNeeds& needs) {
  request.needs = &needs;
  request.kind = kind_of_request(options, directory);
  finish_needs(options, request.cpus, directory, now, needs);
  request.held = options.held_or_dependent || needs.earliest_start > now;
  // Slurm then fits the limit to the deadline, unless the partition has a default.
  if (options.deadline && !request.time_limit) needs.unverifiable = "--deadline without --time";
  if (!options.overcommit) request.cpus = implied_cpus(request);
}

}  // namespace shunt
