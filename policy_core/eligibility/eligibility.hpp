#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

struct Inventory;

/// The partition that a job would have had without Shunt: the one it named, or else the default.
struct Home {
  /// Counts through Cluster::partitions and on through the others. Nothing if there is no default.
  std::optional<std::size_t> position;
  bool can_run = false;  ///< Whether Slurm could run the job there. The site's rules play no part.
  bool resting = false;  ///< It cannot, but only because it or its nodes are out of service.
};

/// The one place that knows where a job may run. Immutable, so any thread may ask.
/// docs/eligibility.md has the rules.
class Eligibility {
 public:
  explicit Eligibility(Cluster cluster);

  const Cluster& cluster() const { return cluster_; }

  /// The partitions that could each run the job if it listed no other.
  PartitionSet eligible(const JobRequest& job) const;

  /// The job must name at most one partition.
  Home home_of(const JobRequest& job) const;

  /// Why the partition is not eligible, in words; nothing if it is.
  std::optional<std::string> objection(const JobRequest& job, PartitionIndex partition) const;

  /// The job's own limit, or else the one that Slurm's default partition would give it, which
  /// routing must not shorten. Nothing if that partition is not known or could not run the job.
  std::optional<Seconds> limit_without_routing(const JobRequest& job) const;

  /// All partitions of a list share one association and one time limit, stretched for the slowest.
  /// Drops those that cannot share them, never the first, and returns the limit unless Slurm would
  /// arrive at it anyway. The partitions must be eligible.
  std::optional<Seconds> settle_limit(const JobRequest& job, PartitionList& list) const;

 private:
  class Judge;

  /// What decides a plain job, worked out beforehand.
  struct Shortcut {
    std::uint32_t most_cpus;
    bool open_to_all;  ///< No access list and no rule.

    bool has_room_for(const JobRequest& job) const { return std::max(job.cpus, 1U) <= most_cpus; }
  };

  Cluster cluster_;
  std::shared_ptr<const Inventory> inventory_;
  std::vector<Shortcut> shortcuts_;
  std::optional<std::size_t> default_position_;  ///< See Submitter::standing_in().
};

}  // namespace shunt
