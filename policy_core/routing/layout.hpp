#pragma once

#include <optional>

#include "policy_core/eligibility/assessment.hpp"
#include "policy_core/queueing/capacity.hpp"

namespace shunt {

/// Where one job may be sent.
struct Options {
  Home home;
  /// Its home, if that is routed to and either eligible or only waiting for nodes to come back.
  std::optional<PartitionIndex> listable_home;
  bool default_can_run = false;  ///< Its home is outside Cluster::partitions and could run it.
  PartitionSet eligible;
  PartitionSet harmful;
  /// The eligible ones that it may list only while it could start there at once.
  PartitionSet on_offer;

  std::optional<PartitionIndex> eligible_home() const {
    return listable_home && eligible.contains(*listable_home) ? listable_home : std::nullopt;
  }
  bool can_run_at_home() const { return eligible_home() || default_can_run; }
  bool can_wait_at_home() const { return listable_home || default_can_run; }
};

/// One state of the cluster, and what follows from it for a job's list. Any thread may ask.
class Layout {
 public:
  /// With `offers`, a job waits with its own limit, and has some partitions only as offers.
  Layout(Cluster described, std::vector<std::string> no_overflow_for, bool offers);

  const Cluster& cluster() const { return eligibility_.cluster(); }
  const Capacities& capacities() const { return capacities_; }
  const Eligibility& eligibility() const { return eligibility_; }
  /// The partitions that are another's overflow.
  PartitionSet overflows() const { return overflows_; }
  /// Whether a reservation is coming, so that a job's options change as time passes.
  bool expects_reservation() const { return expects_reservation_; }
  PartitionList fastest_first(PartitionSet members) const {
    return capacities_.fastest_first().only(members);
  }

  /// The job's home if it is one of Cluster::partitions, whether or not it could run the job.
  std::optional<PartitionIndex> routed_home(const JobRequest& job) const;
  /// The same with its tiers, which are entries of the same name.
  PartitionSet home_tiers(const JobRequest& job) const;
  /// Whether the job's home is a default partition outside Cluster::partitions.
  bool home_is_outside(const JobRequest& job) const { return job.asked.empty() && other_default_; }

  Options options_for(Assessment& job) const;
  /// The part of a policy's choice that the job may wait in. If that is empty, the job waits at
  /// home.
  PartitionList standing(const Options& options, const PartitionList& chosen) const;
  /// Adds the home if `keep_home`, or in front if the job named it, and drops the partitions that
  /// cannot share a time limit with it.
  Listing list(Assessment& job, const Options& options, const PartitionList& chosen,
               bool keep_home) const;

 private:
  PartitionSet only_on_offer(Assessment& job, const Options& options) const;

  Capacities capacities_;
  Eligibility eligibility_;
  bool offers_;
  PartitionSet overflows_;
  std::optional<PartitionIndex> routed_default_;
  bool other_default_ = false;
  bool expects_reservation_ = false;
};

}  // namespace shunt
