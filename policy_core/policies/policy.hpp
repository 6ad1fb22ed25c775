#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "policy_core/learning/workload.hpp"
#include "policy_core/queueing/capacity.hpp"
#include "policy_core/support/random.hpp"
#include "policy_core/support/setting_reader.hpp"
#include "shunt/partition_load.hpp"
#include "shunt/router.hpp"

namespace shunt {

struct PlanInput {
  const Capacities& capacities;
  /// Null until enough is learned, and always for a policy that does not use the workload.
  const Workload* workload;
  const Plan& current;
};

/// What a policy may change while it chooses.
struct PolicyState {
  Random random;
  std::vector<double> credit;  ///< Per partition, for policies that take turns. Starts at 0.
};

/// One job, and all that a policy may know about the cluster. For a GPU job, the capacities, loads
/// and plan count GPUs wherever they say CPUs.
struct Situation {
  const JobRequest& job;
  Seconds size;           ///< By the configured measure.
  Seconds expected_run;   ///< At speed 1, by the same measure.
  PartitionSet eligible;  ///< Never empty.
  const Capacities& capacities;
  std::span<const PartitionLoad> loads;
  const Plan& plan;
  PolicyState& policy_state;
  /// Where it would be without Shunt, if that is eligible.
  std::optional<PartitionIndex> home;
  /// The eligible partitions whose free resources hold it now, whatever else waits there. Empty
  /// for a policy that does not use the load.
  PartitionSet room;
  double width = 1;  ///< What it takes of those CPUs or GPUs; see JobWidths.
};

struct Choice {
  PartitionList partitions;  ///< Eligible ones, at least one.
  std::string_view reason;   ///< A string literal.
};

class Review;

/// A routing rule. It holds its parameters and no state, so that the Router can plan on one thread
/// while it chooses on others.
class Policy {
 public:
  virtual ~Policy() = default;

  /// May be slow.
  virtual Plan plan(const PlanInput& /*input*/) const { return {}; }

  /// Runs inside slurmctld's locks: no solving, no I/O.
  virtual Choice choose(const Situation& situation) const = 0;

  /// Whether choose() lists every eligible partition for one reason, whatever the job and the load.
  virtual bool lists_all_eligible(const Capacities& /*capacities*/) const { return false; }

  /// For a policy that uses the load only under some parameters. See PolicyInfo::uses_load.
  virtual bool uses_load() const { return false; }

  /// If so, a job waits with its own time limit. Of what choose() and revise() give it, the Router
  /// lists a slower partition or an overflow target only while the job could start there at once.
  virtual bool makes_offers() const { return false; }

  /// After a poll that shows a change. A policy that overrides this must use the load. By default,
  /// a job that named its partition gains an overflow partition that has room to spare.
  virtual void revise(Review& review) const;
};

/// How `shunt tune` may vary a parameter.
enum class Search {
  none,
  number,      ///< From `lowest` to `highest`, on a log scale if `lowest` is positive.
  integer,     ///< From `lowest` to `highest`.
  cutoffs,     ///< Ascending durations, one fewer than the partitions.
  shares,      ///< One weight per partition.
  thresholds,  ///< One integer per partition, from `lowest` to `highest`.
};

struct ParameterInfo {
  std::string_view name;
  std::string_view help;
  Search search = Search::none;
  double lowest = 0;
  double highest = 0;
};

/// One row of the policy table.
struct PolicyInfo {
  std::string_view name;
  std::string_view summary;
  bool uses_workload = false;
  /// If so, the Router lists every eligible partition while its polls are out of date.
  bool uses_load = false;
  /// If so, the Router adds the job's home to every list.
  bool keeps_home = false;
  /// Set if the policy has its own idea of size; `size: actual` gives it true run times.
  std::optional<SizeMeasure> size;
  std::vector<ParameterInfo> parameters;
  /// Unknown keys are refused beforehand. Partitions may have no CPUs yet. Throws InputError.
  std::unique_ptr<Policy> (*make)(const SettingReader& parameters, const Cluster& cluster);
};

inline SizeMeasure size_measure_for(const PolicyInfo& policy, SizeMeasure configured) {
  const bool oracle = configured == SizeMeasure::actual;
  return oracle && policy.size != SizeMeasure::estimated_work ? configured
                                                              : policy.size.value_or(configured);
}

/// A PolicyInfo::make for a policy with a constructor that takes the same arguments, or none.
template <typename P>
std::unique_ptr<Policy> construct([[maybe_unused]] const SettingReader& parameters,
                                  [[maybe_unused]] const Cluster& cluster) {
  if constexpr (std::is_default_constructible_v<P>) {
    return std::make_unique<P>();
  } else {
    return std::make_unique<P>(parameters, cluster);
  }
}

}  // namespace shunt
