#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "shunt/cluster.hpp"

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
  double used = 0;  ///< By running jobs. For a QOS's users and accounts, see Standing.

  bool limits_time() const { return kind >= Kind::minutes_per_job; }
  /// Whether other jobs draw on it too.
  bool is_shared() const {
    return kind > Kind::minutes_per_job || (kind > Kind::per_job && kind < Kind::per_node);
  }
  bool operator==(const AccountingLimit&) const = default;
};

/// Every job uses one of these, so that MaxWall and MaxJobs are limits like any other.
inline constexpr std::string_view kJobResource = "job";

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
  /// For the first two: those limits per user and per account of which some is `used`.
  std::array<std::span<const AccountingLimit>, 2> used_by_user;
  std::array<std::span<const AccountingLimit>, 2> used_by_account;
  double usage_factor = 1;  ///< Scales the minutes that a job is charged.
  double limit_factor = 1;  ///< Scales the association's limits on resources.

  std::string_view partition_qos;
  /// Why Slurm may refuse the job, unless it would meet the same limits at home.
  std::string_view risk;
  /// The ids of the two QOS and of the association, each only if it limits submitted jobs.
  std::array<std::uint32_t, 3> submit_slots{};
  std::uint32_t other_jobs = 0;               ///< That the association has submitted.
  Preemption preemptible = Preemption::none;  ///< What a job of another QOS may do to this one.
  bool preempts = false;                      ///< Whether its QOS may preempt others.
  bool lifts_partition_limits = false;
  bool has_magnetic_reservation = false;  ///< On the partition's nodes, now or soon.

  bool has_limits() const { return !limits[0].empty() || !limits[1].empty() || !limits[2].empty(); }
};

/// Answers from memory: these are called inside slurmctld's locks.
/// One that a poll reports is owned by a shared_ptr, which keeps alive all that it refers to.
struct Submitter : std::enable_shared_from_this<Submitter> {
  virtual ~Submitter() = default;

  /// Root or SlurmUser.
  virtual bool privileged() const = 0;
  virtual bool in_group(std::string_view group) const = 0;
  /// If not, Standing::association is the same everywhere.
  virtual bool has_partition_associations() const = 0;
  /// `position` counts through Cluster::partitions and on through Cluster::other_partitions.
  /// `qos` is one that the job is to be given; empty for its own or its default.
  virtual Standing standing_in(std::size_t position, std::string_view qos) const = 0;
  virtual bool holds_qos(std::size_t position, std::string_view qos) const = 0;
  /// False if a change of partitions may restart the job's age for good.
  virtual bool keeps_age() const = 0;
  /// Whether `other` is the same person, asking in the same way, perhaps at another time.
  virtual bool is_same_owner(const Submitter& other) const = 0;
  /// Differs between two that may answer differently for the same owner.
  virtual const void* facts() const = 0;
};

}  // namespace shunt
