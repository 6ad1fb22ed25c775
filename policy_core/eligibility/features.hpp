#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace shunt {

/// Names joined by & and |, with one level of parentheses. As in Slurm there is no precedence:
/// a|b&c means (a|b)&c. Empty matches every node.
struct FeatureTest {
  std::string_view text;

  bool matches(std::span<const std::string> features) const;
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
