#pragma once

#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// How a first configuration should treat a partition.
struct Advice {
  const SitePartition* about = nullptr;
  std::string left_out_because;   ///< Empty if Shunt should route to it.
  bool yields = false;            ///< Its jobs make way for others, so a replay leaves them out.
  PartitionRules rules;           ///< At most one of `gpu` and `min_memory_mb`.
  std::vector<Term> needs_allow;  ///< In which it is worse than the default partition.
  std::string qos;                ///< The one that the site pairs with it.
  std::string caution;            ///< What to know about routing to it.
  std::vector<std::string> overflow;  ///< Where jobs that name it would be no worse off.

  bool routed() const { return left_out_because.empty(); }
};

/// One for each partition, shortest MaxTime first. From 1 to kMaxPartitions of them are routed.
std::vector<Advice> advise(const Site& site);

}  // namespace shunt::site
