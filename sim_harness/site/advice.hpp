#pragma once

#include "sim_harness/site/site.hpp"

namespace shunt::site {

/// How a first configuration should treat a partition.
struct Advice {
  const SitePartition* about = nullptr;
  std::string left_out_because;  ///< Empty if Shunt should route to it.
  bool yields = false;           ///< Its jobs make way for others, so a replay leaves them out.
  bool gpu_jobs_only = false;

  bool routed() const { return left_out_because.empty(); }
};

/// One for each partition, shortest MaxTime first. From 1 to kMaxPartitions of them are routed.
std::vector<Advice> advise(const Site& site);

}  // namespace shunt::site
