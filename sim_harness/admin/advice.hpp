#pragma once

#include <set>

#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// How a first configuration should treat a partition.
struct Advice {
  const SitePartition* about = nullptr;
  std::string left_out_because;   ///< Empty if Shunt should route to it.
  PartitionRules rules;           ///< At most one of `gpu` and `min_memory_mb`.
  std::vector<Term> needs_allow;  ///< The terms in which it is worse than the default partition.
  std::string qos;                ///< The only QOS that it admits; empty if there is no such QOS.
  std::string caution;            ///< A warning about routing to it, or empty.
  std::vector<std::string> overflow;  ///< Where jobs that name it would be no worse off.
  /// Whether it is left out only because its jobs can be preempted, so that it suits guests.
  bool lends_idle_nodes = false;
  /// A question for the administrator: can its GPUs run jobs that were meant for the GPU types in
  /// `may_stand_in_for`? If so, it can take the overflow of the partitions in `may_relieve`.
  std::set<std::string> may_stand_in_for;
  std::vector<std::string> may_relieve;
  bool relief_costs_more = false;

  bool routed() const { return left_out_because.empty(); }
};

/// Why no job should be sent to a partition that did not ask for it, whoever submits the job and
/// whatever the terms: it is for debugging, say. Empty if there is no such reason.
std::string_view special_purpose_of(const Partition& partition);

/// One for each partition, shortest MaxTime first. From 1 to kMaxPartitions of them are routed.
std::vector<Advice> advise(const Site& site);

}  // namespace shunt::site
