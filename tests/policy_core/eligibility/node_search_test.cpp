#include <random>

#include "policy_core/eligibility/eligibility.hpp"
#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

/// 300 unlike nodes, too many for the search to try in full, in four overlapping partitions.
Cluster unlike_nodes(std::mt19937& random) {
  Cluster cluster{.partitions = {{"a"}, {"b"}, {"c"}, {"d"}}, .strict = true};
  for (std::size_t n = 0; n < 300; ++n) {
    cluster.groups.push_back({.cpus = static_cast<std::uint32_t>(1 + random() % 16),
                              .nodes = 1,
                              .hardware = {.memory_mb = 1000 + random() % 1000,
                                           .features = {"f" + std::to_string(random() % 6)}}});
    for (std::size_t p = 0; p < 4; ++p) {
      if (random() % 4 >= p) cluster.partitions[p].groups.push_back(n);
    }
  }
  return cluster;
}

TEST(NodeSearch, AgreesWithCountingTheSuitableNodes) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const Eligibility eligibility(unlike_nodes(random));
  const Cluster& cluster = eligibility.cluster();
  std::array<int, 2> answers{};
  for (int trial = 0; trial < 300; ++trial) {
    const std::string one = "f" + std::to_string(random() % 6);
    const std::string two = "f" + std::to_string(random() % 6);
    const bool same_on_all = random() % 2 == 0;
    const std::string either = std::string(one).append("|").append(two);
    const JobNeeds needs{.min_nodes = static_cast<std::uint32_t>(1 + random() % 50),
                         .memory_per_node_mb = 1000 + random() % 600,
                         .features = same_on_all ? "[" + either + "]" : either,
                         .min_cpus_per_node = static_cast<std::uint32_t>(1 + random() % 8)};
    const PartitionSet found = eligibility.eligible({.time_limit = Seconds{60}, .needs = &needs});
    for (PartitionIndex p = 0; p < 4; ++p) {
      const auto count = [&](const std::string& first, const std::string& second) {
        return std::ranges::count_if(cluster.partitions[p].groups, [&](std::size_t n) {
          const NodeGroup& node = cluster.groups[n];
          return (node.hardware.features[0] == first || node.hardware.features[0] == second) &&
                 node.cpus >= needs.min_cpus_per_node &&
                 node.hardware.memory_mb >= needs.memory_per_node_mb;
        });
      };
      const bool fits = (same_on_all ? std::max(count(one, one), count(two, two))
                                     : count(one, two)) >= needs.min_nodes;
      ASSERT_EQ(found.contains(p), fits) << "trial " << trial << ", partition " << p;
      ++answers.at(fits ? 1 : 0);
    }
  }
  EXPECT_GT(std::ranges::min(answers), 200);
}

}  // namespace
}  // namespace shunt
