#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "shunt/job_needs.hpp"

namespace shunt {

/// One limit of a QOS or an association, as it bears on a single job.
struct AccountingLimit {
  /// Of two limits with the same kind and resource, Slurm applies only the first that it finds.
  enum class Kind : std::uint8_t {
    per_job,
    per_user,
    per_account,
    per_group,
    per_node,
    at_least,
    // The rest are in minutes times the resource.
    minutes_per_job,
    running_minutes_per_user,
    running_minutes_per_account,
    running_minutes_per_group,
    minutes_left,
  };

  Kind kind;
  /// A TRES such as cpu, mem or gres/gpu, or kJobResource.
  std::string resource;
  double amount;

  bool limits_time() const { return kind >= Kind::minutes_per_job; }
  bool operator==(const AccountingLimit&) const = default;
};

/// Every job uses one of these, so that MaxWall and MaxJobs are limits like any other.
inline constexpr std::string_view kJobResource = "job";

struct BillingWeight {
  std::string resource;
  double weight;  ///< For memory, per megabyte.

  bool operator==(const BillingWeight&) const = default;
};

/// How Slurm would treat a job's owner in one partition.
struct Standing {
  std::string_view barred;  ///< Why the job may not enter; empty if nothing is against it.
  std::string_view account;
  std::span<const std::string> parent_accounts;  ///< Where Slurm's access lists cover children.
  std::string_view qos;
  /// Slurm refuses a list of partitions that differ in this. Zero if the job has none.
  std::uint32_t association = 0;
  /// Of two QOS and then the association, in Slurm's order of precedence.
  std::array<std::span<const AccountingLimit>, 3> limits;
  double usage_factor = 1;                 ///< Scales the minutes that a job is charged.
  double limit_factor = 1;                 ///< Scales the association's limits on resources.
  std::span<const BillingWeight> billing;  ///< If empty, billing counts CPUs.

  bool has_limits() const { return !limits[0].empty() || !limits[1].empty() || !limits[2].empty(); }
};

/// Answers from memory: these are called inside slurmctld's locks.
struct Submitter {
  virtual ~Submitter() = default;

  /// Root or SlurmUser.
  virtual bool privileged() const = 0;
  virtual bool in_group(std::string_view group) const = 0;
  /// If not, Standing::association is the same everywhere.
  virtual bool has_partition_associations() const = 0;
  /// `position` counts through Cluster::partitions and on through Cluster::other_partitions.
  virtual Standing standing_in(std::size_t position) const = 0;
};

}  // namespace shunt
