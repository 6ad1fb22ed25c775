#pragma once

#include <memory>
#include <optional>
#include <string>

#include "policy_core/eligibility/home.hpp"
#include "policy_core/eligibility/inventory.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// A cluster, made ready for judging where jobs may run. Immutable, so any thread may ask. A job
/// must name at most one partition. docs/eligibility.md has the rules. For more than one question
/// about a job, use an Assessment.
class Eligibility {
 public:
  explicit Eligibility(Cluster cluster, SiteTerms site = {});

  const Cluster& cluster() const { return cluster_; }
  const Inventory& inventory() const { return *inventory_; }

  PartitionSet eligible(const JobRequest& job) const;
  /// Why the partition is not eligible, in words; nothing if it is.
  std::optional<std::string> objection(const JobRequest& job, PartitionIndex partition) const;
  Home home_of(const JobRequest& job) const;
  /// Whether there is anything to decide for a job that names the partition.
  bool takes_named(PartitionIndex partition) const;

 private:
  Cluster cluster_;
  std::shared_ptr<const Inventory> inventory_;
};

}  // namespace shunt
