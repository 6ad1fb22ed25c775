#pragma once

#include <map>
#include <tuple>

#include "sim_harness/replay/schedulers/slurm/owners.hpp"

namespace shunt::sim {

/// Slurm's limits on running jobs and their resources, for users, accounts and QOS.
///
/// Where several set the same limit, the partition's QOS comes before the job's, and both before
/// the association. A job that a limit could never admit may run alone, since the log shows that
/// it did run.
class Limits {
 public:
  enum class Admission : std::uint8_t {
    allowed,
    too_large,  ///< A smaller job of the owner's might be allowed.
    full,
  };

  enum class Scope : std::uint8_t { total, per_user, per_account, association };
  /// One limit, of a QOS or else of an association.
  struct Binding {
    Scope scope;
    const ScheduledQos* qos;
    Owners::Id association;  ///< The limit's association, if it is not that of a QOS.
    Tres::Kind kind;
    double most;

    auto operator<=>(const Binding&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  /// `partitions` is parallel to those of the replay.
  Limits(const Owners& owners, const SchedulerModel& model,
         std::span<const ScheduledPartition> partitions);

  bool any() const { return any_; }
  Admission check(Owners::Id owner, PartitionIndex partition, const Tres& job);
  /// The first limit that holds the job back; nothing if check() allows it.
  std::optional<Binding> binding(Owners::Id owner, PartitionIndex partition, const Tres& job);
  void take(Owners::Id owner, PartitionIndex partition, const Tres& job);
  void give_back(Owners::Id owner, PartitionIndex partition, const Tres& job);

 private:
  struct Bound {
    Tres* used;
    Tres most;
    Scope scope;
    const ScheduledQos* qos;
    Owners::Id association;

    bool stops(const Tres& job, std::size_t kind) const;
  };
  using Bounds = std::vector<Bound>;

  const Bounds& bounds_of(Owners::Id owner, PartitionIndex partition);
  Bounds find_bounds(const Owners::Owner& owner, PartitionIndex partition);

  const Owners& owners_;
  std::vector<const ScheduledQos*> partition_qos_;
  std::vector<std::string> partition_names_;
  bool any_ = false;
  std::map<std::tuple<Scope, const ScheduledQos*, std::uint64_t>, Tres> used_;
  std::vector<std::vector<std::optional<Bounds>>> bounds_;  ///< By owner, then by partition.
};

}  // namespace shunt::sim
