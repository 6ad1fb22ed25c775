#include "policy_core/learning/job_widths.hpp"

#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kGigabyte = 1024;

JobWidth width_of(std::uint32_t cpus, const JobNeeds& needs, PartitionSet asked = {}) {
  static const JobWidths widths(testing::config_from(R"(partitions:
  - {name: cpu, nodes: 4, cpus_per_node: 64, memory: 256G, default: true}
  - {name: fat, nodes: 1, cpus_per_node: 32, memory: 1024G}
  - {name: gpu, nodes: 2, cpus_per_node: 64, memory: 512G, gres: "gpu:a100:4"}
)")
                                    .cluster);
  return widths.of({.cpus = cpus, .needs = &needs, .asked = asked});
}

TEST(JobWidths, CountsGpusInEveryFormWhateverTheCpus) {
  using enum GresRequest::Per;
  const auto two_per = [](GresRequest::Per per) {
    return JobNeeds{
        .min_nodes = 2, .tasks = 3, .sockets_per_node = 2, .gres = {{{"gpu", "a100", 2}, per}}};
  };
  EXPECT_EQ(width_of(60, {.gpus = 1}), (JobWidth{Resource::gpus, 1}));
  EXPECT_EQ(width_of(6, two_per(job)).amount, 2U);
  EXPECT_EQ(width_of(6, two_per(node)).amount, 4U);
  EXPECT_EQ(width_of(6, two_per(task)).amount, 6U);
  EXPECT_EQ(width_of(6, two_per(socket)).amount, 8U);
  EXPECT_EQ(width_of(6, {.gres = {{{"shard", "", 2}}}}), (JobWidth{Resource::cpus, 6}));
}

TEST(JobWidths, AJobTakesThePartOfItsNodesThatItsMemoryDoes) {
  EXPECT_EQ(width_of(8, {.memory_per_node_mb = 16 * kGigabyte}).amount, 8U);
  EXPECT_EQ(width_of(1, {.memory_per_node_mb = 128 * kGigabyte}).amount, 32U);
  EXPECT_EQ(width_of(2, {.min_nodes = 2, .memory_per_node_mb = 255 * kGigabyte}).amount, 128U);
  EXPECT_EQ(width_of(100, {.memory_per_cpu_mb = 8 * kGigabyte}).amount, 200U);
  EXPECT_EQ(width_of(1, {.all_memory = true}).amount, 64U);
  EXPECT_EQ(width_of(1, {.memory_per_node_mb = 512 * kGigabyte, .gpus = 1}),
            (JobWidth{Resource::gpus, 4}));
}

TEST(JobWidths, GoesByTheHomesNodesIfTheyCouldRunTheJob) {
  EXPECT_EQ(width_of(1, {.memory_per_node_mb = 128 * kGigabyte}, {1}).amount, 4U);
  EXPECT_EQ(width_of(1, {.memory_per_node_mb = 1024 * kGigabyte}).amount, 32U);
}

TEST(JobWidths, OnlyCpusCountWhereNodesAreNotDescribed) {
  const JobNeeds needs{.memory_per_node_mb = 512 * kGigabyte, .gpus = 4};
  const JobWidths widths(testing::config_from("partitions: [{name: a, cpus: 64}]").cluster);
  EXPECT_EQ(widths.of({.cpus = 3, .needs = &needs}), (JobWidth{Resource::cpus, 3}));
}

}  // namespace
}  // namespace shunt
