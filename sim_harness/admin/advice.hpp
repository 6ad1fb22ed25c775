#pragma once

#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// How a first configuration should treat a partition.
struct Advice {
  const SitePartition* about = nullptr;
  std::string left_out_because;  ///< Empty if Shunt should route to it.
  bool yields = false;           ///< Its jobs make way for others, so a replay leaves them out.
  bool gpu_jobs_only = false;
  std::uint64_t min_memory_mb = 0;  ///< If set, only for jobs that ask for this much on a node.

  bool routed() const { return left_out_because.empty(); }
};

/// One for each partition, shortest MaxTime first. From 1 to kMaxPartitions of them are routed.
std::vector<Advice> advise(const Site& site);

}  // namespace shunt::site
