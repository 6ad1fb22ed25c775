#pragma once

#include <span>

#include "policy_core/eligibility/supply.hpp"

namespace shunt {

/// What a poll found free, indexed for Assessment::with_room(). Immutable.
class FreeNodes {
 public:
  /// Says nothing of nodes, as does one made from no nodes.
  FreeNodes() = default;
  FreeNodes(const Cluster& cluster, std::span<const FreeNode> nodes)
      : supply_(nodes.empty() ? Supply{} : Supply::free(cluster, nodes)) {}

  bool empty() const { return supply_.groups() == 0; }
  const Supply& supply() const { return supply_; }

 private:
  Supply supply_;
};

}  // namespace shunt
