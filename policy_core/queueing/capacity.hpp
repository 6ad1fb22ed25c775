#pragma once

#include <memory>
#include <vector>

#include "policy_core/learning/job_widths.hpp"
#include "shunt/cluster.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {

/// The cluster for the jobs that are counted in one resource. A partition that takes none of them
/// is not up. For GPU jobs, GPUs stand in the place of CPUs, here and in all that is worked out
/// from it. The groups keep their positions, and nothing but their sizes.
Cluster cluster_for(const Cluster& cluster, Resource resource);

/// What a partition can do. One that is not up has no CPUs.
struct Capacity {
  double speed = 1;
  double cpus = 0;      ///< All that its jobs can use.
  double own_cpus = 0;  ///< With shared CPUs divided among their partitions, so counted once.

  /// CPU-seconds of speed-1 work per second.
  double rate() const { return own_cpus * speed; }
};

class Capacities {
 public:
  explicit Capacities(const Cluster& cluster);

  std::size_t size() const { return partitions_.size(); }
  const Capacity& operator[](PartitionIndex partition) const { return partitions_[partition]; }
  double total_rate() const { return total_rate_; }
  /// Each partition's part of the total rate.
  std::vector<double> shares() const;
  /// Ties in file order.
  const PartitionList& fastest_first() const { return fastest_first_; }
  /// By rate; ties in file order.
  const PartitionList& largest_first() const { return largest_first_; }
  /// The partitions that share CPUs with this one, itself included.
  PartitionSet overlapping(PartitionIndex partition) const { return overlapping_[partition]; }
  bool has_gpus() const { return apart_ != nullptr; }
  /// Those of cluster_for(). Without GPUs, these themselves.
  const Capacities& for_jobs_of(Resource resource) const {
    return apart_ ? (*apart_)[resource] : *this;
  }

 private:
  std::vector<Capacity> partitions_;
  std::vector<PartitionSet> overlapping_;
  PartitionList fastest_first_;
  PartitionList largest_first_;
  double total_rate_ = 0;
  std::shared_ptr<const ByResource<Capacities>> apart_;
};

}  // namespace shunt
