#pragma once

#include <cstdint>

namespace shunt {

/// What keeps a job out of a partition.
enum class Obstacle : std::uint8_t {
  none,
  unverifiable,
  not_overflow,
  not_up,
  out_of_service,

  needs_reservation,
  root_only,
  group,
  account,
  no_association,
  qos,
  barred,

  gpu_rule,
  interactive_rule,
  memory_rule,
  account_rule,
  other_rule,

  // A waiting job loses a partition as soon as one of these appears. See is_harm().
  not_invited,
  worse_terms,
  preemption,
  gpu_model,
  magnetic_reservation,
  topology,

  coming_reservation,
  costly_stretch,

  max_time,
  no_default_time,
  min_time,
  deadline,

  min_nodes,
  max_nodes,
  max_cpus,
  max_memory,
  cpus_per_gpu,
  accounting_limit,
  accounting_time,

  // In the order in which a node is examined, so that the greatest is the nearest miss.
  excluded_nodes,
  features,
  layout,
  tmp_disk,
  gres,
  node_cpus,
  node_memory,
  nodes_unknown,
  required_nodes,
  too_few_nodes,
  too_few_gres,
  too_few_cpus,
  beyond_required,
  too_costly,
};

/// Whether Slurm might start the job there all the same, against the wish of its user or the site.
constexpr bool is_harm(Obstacle obstacle) {
  return obstacle == Obstacle::not_overflow ||
         (obstacle >= Obstacle::not_invited && obstacle <= Obstacle::topology);
}

}  // namespace shunt
