#pragma once

#include <optional>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/queueing/capacity.hpp"

namespace shunt {

/// Where one job may be sent.
struct Options {
  PartitionSet eligible;
  std::optional<PartitionIndex> home;  ///< If it is eligible.
  bool default_can_run = false;  ///< Its home is outside Cluster::partitions and could run it.
  /// Its home, if that takes jobs although its nodes are out of service for now.
  std::optional<PartitionIndex> resting_home;

  bool has_home() const { return home || default_can_run; }
};

/// Partitions, and the limit that a job needs in all of them.
struct Listing {
  PartitionList partitions;
  bool with_default = false;
  std::optional<Seconds> time_limit;  ///< Nothing if Slurm arrives at it by itself.
};

/// One state of the cluster, and what follows from it for a job's list. Any thread may ask.
class Layout {
 public:
  explicit Layout(Cluster described);

  const Cluster& cluster() const { return eligibility_.cluster(); }
  const Capacities& capacities() const { return capacities_; }
  const Eligibility& eligibility() const { return eligibility_; }
  /// The partitions that are another's overflow.
  PartitionSet overflows() const { return overflows_; }

  /// The job's home if it is one of Cluster::partitions, whether or not it could run the job.
  std::optional<PartitionIndex> routed_home(const JobRequest& job) const;
  /// Whether the job's home is a default partition outside Cluster::partitions.
  bool home_is_outside(const JobRequest& job) const { return job.asked.empty() && other_default_; }

  /// The job must name at most one partition.
  Options options_for(const JobRequest& job) const;
  /// Adds the home if `keep_home`, or in front if the job named it, and drops the partitions that
  /// cannot share a time limit with it.
  Listing list(const JobRequest& job, const Options& options, const PartitionList& chosen,
               bool keep_home) const;

 private:
  Capacities capacities_;
  Eligibility eligibility_;
  PartitionSet overflows_;
  std::optional<PartitionIndex> routed_default_;
  bool other_default_ = false;
};

}  // namespace shunt
