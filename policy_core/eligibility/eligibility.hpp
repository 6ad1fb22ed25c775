#pragma once

#include <memory>
#include <optional>
#include <string>

#include "policy_core/eligibility/home.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

class FreeNodes;
struct Inventory;

/// The one place that knows where a job may run. Immutable, so any thread may ask. A job must name
/// at most one partition. docs/eligibility.md has the rules.
class Eligibility {
 public:
  explicit Eligibility(Cluster cluster);

  const Cluster& cluster() const { return cluster_; }

  /// The partitions that could each run the job if it listed no other, on no worse terms than its
  /// home. For a job that named one, only that and its overflow.
  PartitionSet eligible(const JobRequest& job) const;
  /// Why the partition is not eligible, in words; nothing if it is.
  std::optional<std::string> objection(const JobRequest& job, PartitionIndex partition) const;

  Home home_of(const JobRequest& job) const;
  /// Whether there is anything to decide for a job that names the partition.
  bool takes_named(PartitionIndex partition) const;

  /// Those in which the job could start now: the user's limits leave room, and so do the nodes, if
  /// `free` knows them. It must have been made for this cluster.
  PartitionSet with_room(const JobRequest& job, PartitionSet among, const FreeNodes& free) const;
  bool has_room(const JobRequest& job, PartitionIndex partition, const FreeNodes& free) const {
    return !with_room(job, {partition}, free).empty();
  }

  /// The job's own limit, or else the one that its home would give it, which routing must not
  /// shorten. Nothing if the home is not known or could not run the job.
  std::optional<Seconds> limit_without_routing(const JobRequest& job) const;
  /// What a limit of the job comes to in a partition, by speeds alone.
  Seconds stretched(const JobRequest& job, Seconds limit, PartitionIndex partition) const;
  /// By how much settle_limit() stretches the limit for a settled list; at least 1.
  double stretch(const JobRequest& job, const PartitionList& list) const;

  /// All partitions of a list share one association, one QOS and one time limit, stretched for the
  /// slowest. Drops those that cannot share them with the home or, if that is not listed, with the
  /// first. Returns the limit unless Slurm would arrive at it anyway. The partitions must be
  /// eligible, but for a resting home. `with_default` is as in a Decision.
  std::optional<Seconds> settle_limit(const JobRequest& job, PartitionList& list,
                                      bool with_default = false) const;
  /// The QOS that the job must be given with a settled list; empty to leave it as it is.
  std::string qos_for(const JobRequest& job, const PartitionList& list,
                      bool with_default = false) const;

 private:
  Cluster cluster_;
  std::shared_ptr<const Inventory> inventory_;
};

}  // namespace shunt
