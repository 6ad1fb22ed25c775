#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "policy_core/eligibility/job_amounts.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// Notices from the nodes alone that the last reading of the queue is out of date.
class IdleWatch {
 public:
  /// Whether a quarter of a partition has become idle although jobs were seen waiting for it. Those
  /// have probably started or gone, and would keep it from being offered. It counts from the
  /// partition's fullest moment, since the first reading may fall between two of its jobs.
  bool has_emptied(const Cluster& cluster, std::span<const PartitionLoad> loads) {
    if (fullest_.size() != loads.size()) fullest_.assign(loads.begin(), loads.end());
    bool emptied = false;
    for (PartitionIndex p = 0; p < loads.size(); ++p) {
      const PartitionLoad& now = loads[p];
      PartitionLoad& fullest = fullest_[p];
      // Room that nobody waits for is offered at once, and the jobs that get it are no news.
      if (now.waiting_jobs == 0) fullest = now;
      fullest.idle_cpus = std::min(fullest.idle_cpus, now.idle_cpus);
      fullest.idle_gpus = std::min(fullest.idle_gpus, now.idle_gpus);
      const auto gpus = static_cast<double>(gpus_of(cluster, cluster.partitions[p]));
      emptied |=
          4 * (now.idle_cpus - fullest.idle_cpus) >= cpus_of(cluster, cluster.partitions[p]) ||
          (gpus > 0 && 4 * (now.idle_gpus - fullest.idle_gpus) >= gpus);
    }
    return emptied;
  }

 private:
  std::vector<PartitionLoad> fullest_;
};

}  // namespace shunt::plugin
