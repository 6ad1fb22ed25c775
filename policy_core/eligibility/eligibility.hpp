#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// The one place that knows where a job may run. Immutable, so any thread may ask.
class Eligibility {
 public:
  explicit Eligibility(Cluster cluster);

  const Cluster& cluster() const { return cluster_; }

  /// The partitions that could each run the job if it listed no other.
  PartitionSet eligible(const JobRequest& job) const;

  /// Why the partition is not eligible, in words; nothing if it is.
  std::optional<std::string> objection(const JobRequest& job, PartitionIndex partition) const;

  /// All partitions of a list share one time limit, stretched for the slowest. Drops those that
  /// cannot share it, never the first, and returns the limit if it differs from the request.
  std::optional<Seconds> settle_limit(const JobRequest& job, PartitionList& list) const;

 private:
  Cluster cluster_;
  std::vector<std::uint32_t> cpus_;
};

}  // namespace shunt
