#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "policy_core/eligibility/group_set.hpp"
#include "shunt/cluster.hpp"

namespace shunt {

/// Names joined by & and |, with one level of parentheses. As in Slurm there is no precedence:
/// a|b&c means (a|b)&c. Empty matches every node.
struct FeatureTest {
  std::string_view text;
};

/// Tests all groups at once, so that a long expression does not multiply the work per node.
class FeatureIndex {
 public:
  explicit FeatureIndex(std::span<const NodeGroup> groups);

  GroupSet matching(FeatureTest test) const;

 private:
  GroupSet having(std::string_view feature) const;

  std::size_t groups_;
  /// The words of each feature's GroupSet that are not zero, with their positions.
  std::map<std::string, std::vector<std::pair<std::size_t, std::uint64_t>>, std::less<>> words_;
};

/// An expression of sbatch's --constraint, taken apart. It points into the parsed text.
struct FeatureRequest {
  struct Counted {
    FeatureTest test;
    std::uint32_t nodes;
  };

  std::vector<FeatureTest> every_node;
  std::vector<FeatureTest> same_on_all;  ///< [a|b]: one of these must hold on all the nodes.
  std::vector<Counted> counted;          ///< a*2 and [a*2&b*4]
};

/// Nothing if it is malformed, or mixes brackets or counts with | in a way that Slurm's releases
/// read differently.
std::optional<FeatureRequest> parse_features(std::string_view expression);

}  // namespace shunt
