#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "policy_core/eligibility/node_picker.hpp"

namespace shunt {

/// From when to when a job would run.
struct Stay {
  Seconds start = -kUnlimited;
  Seconds end = -kUnlimited;
};

/// Looks for nodes for one job, in any number of partitions. All that it is given must outlive it.
class NodeSearch {
 public:
  /// Bounds the time that one job can take inside slurmctld's locks, at about a millisecond. Only a
  /// job that needs thousands of unlike nodes, or misses on them in many partitions, uses it up.
  static constexpr std::int64_t kSteps = 700'000;

  NodeSearch(const Demand& demand, const Cluster& cluster, const Inventory& inventory,
             std::int64_t steps);

  /// Within the partition's limits on size, on nodes that are not reserved during the stay.
  NodeChoice place(std::size_t position, const Supply& supply, Stay stay = {});

 private:
  struct Scope;

  NodeChoice place_among(const GroupSet* wanted, const Scope& scope);
  NodeOffer offer_in(std::size_t position, const Stock& stock, const Scope& scope);
  std::uint64_t excluded_in(std::size_t group) const;
  Obstacle take_counted(std::vector<Candidate>& candidates, NodePicker& picker);
  NodeChoice combine(std::vector<Candidate> candidates, NodePicker picker);

  const Demand& demand_;
  const Cluster& cluster_;
  const Inventory& inventory_;
  std::int64_t steps_left_;
  /// The job's nodes must all be in one of these sets. Empty if any node will do.
  std::vector<GroupSet> choices_;
  std::vector<GroupSet> counted_;  ///< For each of FeatureRequest::counted.
  /// By group, what keeps the job off it in any partition. Kept only for large clusters.
  std::vector<std::optional<Obstacle>> hopeless_;
};

}  // namespace shunt
