#include <fmt/core.h>

#include "tests/policy_core/eligibility/site.hpp"

namespace shunt {
namespace {

using GivenQos = Site;
using Rules = Site;

TEST_F(GivenQos, GoesToAJobThatChoseNoneAndWhoseUserHoldsIt) {
  pair("max_time: 1h", "qos: qlong, allow_qos: qlong");
  hold_qos({"normal", "high"});
  qos("qlong");
  job.time_limit = minutes(2880);
  EXPECT_EQ(eligible(), "");
  hold_qos({"normal", "high", "qlong"});
  EXPECT_EQ(eligible(), "other");
  EXPECT_EQ(settled({1}), "other qlong");
  needs.qos = "high";
  EXPECT_EQ(eligible(), "");
}

TEST_F(GivenQos, AListSharesTheHomes) {
  hold_qos({"normal", "a", "b"});
  pair("qos: a", "qos: b");
  EXPECT_EQ(settled({1, 0}), "home a");
  pair("qos: a", "");
  EXPECT_EQ(settled({1, 0}), "other,home a");
  pair("qos: a", "allow_qos: normal");
  EXPECT_EQ(settled({1, 0}), "home a");
  pair("", "qos: b");
  EXPECT_EQ(settled({1, 0}), "home");
}

TEST_F(GivenQos, TheHomeDoesWithoutOneThatWouldCostTheJobItsPlaceOrItsTime) {
  pair("qos: brief, max_time: 1d", "");
  hold_qos({"normal", "brief"});
  qos("brief").limits = {{Kind::minutes_per_job, "job", 60}};
  EXPECT_EQ(settled({0}), "home brief");
  job.time_limit = minutes(61);
  EXPECT_EQ(settled({0}), "home");
  job.time_limit.reset();
  EXPECT_EQ(settled({0}), "home");
}

TEST_F(GivenQos, AMoveReplacesItOrTakesItBack) {
  pair("", "qos: b");
  hold_qos({"normal", "b"});
  needs.given_qos = "b";
  EXPECT_EQ(settled({1}), "other");
  EXPECT_EQ(settled({0}), "home normal");
}

TEST_F(GivenQos, TiersOnOnePartitionAreEntriesOfOneName) {
  describe(R"(partitions:
- {name: all, qos: brief, cpus: 8, default: true}
- {name: all, qos: day}
- {name: all, qos: week})");
  hold_qos({"brief", "day", "week"});
  qos("brief").limits = {{Kind::minutes_per_job, "job", 60}};
  EXPECT_EQ(cluster.groups.size(), 1U);
  EXPECT_EQ(find_partition(cluster, "all", "week"), 2U);
  EXPECT_EQ(settled({2, 0}), "all/week week");
  job.time_limit = minutes(61);
  EXPECT_EQ(eligible(), "all/day,all/week");
  EXPECT_EQ(home().position, 1U);
  job.asked = {0};
  EXPECT_EQ(eligible(), "all/day,all/week");
  needs.qos = "week";
  EXPECT_EQ(settled({1, 2}), "all/day");
}

TEST_F(Rules, EachHoldsUpToItsBound) {
  hold_qos({"normal"});
  directory.groups["staff"] = {.id = 50, .members = {1000}};
  job.user = "1000";
  job.cpus = 4;
  needs = {.memory_per_node_mb = 8192,
           .features = "(ib|opa)&avx2",
           .cpus_per_task = 4,
           .gres = {{{"gpu", "a100", 2}}}};
  for (const auto& [key, met, broken] :
       std::vector<std::array<std::string, 3>>{{"qos", "[High, Normal]", "high"},
                                               {"users", "[7, 1000]", "100"},
                                               {"groups", "[guests, staff]", "guests"},
                                               {"min_time", "1h", "61m"},
                                               {"max_time", "1h", "59m"},
                                               {"min_cpus", "4", "5"},
                                               {"max_cpus", "4", "3"},
                                               {"max_memory", "8G", "8191"},
                                               {"min_memory_per_cpu", "2G", "2049"},
                                               {"max_memory_per_cpu", "2G", "2047"},
                                               {"min_gpus", "2", "3"},
                                               {"max_gpus", "2", "1"},
                                               {"gpu_types", "[v100, a100]", "v100"},
                                               {"features", "opa", "avx"}}) {
    const auto with_rule = [&](const std::string& rule) {
      describe(
          "partitions: [{name: a, nodes: 1, cpus: 8, memory: 64G, gres: 'gpu:a100:2', "
          "features: [ib, avx2], speed: 0.5, rules: {" +
          rule + "}}]");
      return objection(0);
    };
    EXPECT_EQ(with_rule(fmt::format("{}: {}", key, met)), "") << key;
    EXPECT_EQ(with_rule(fmt::format("{}: {}", key, broken)),
              "its rule '" + key + "' excludes the job");
  }
}

TEST(PartitionKeys, MistakesAreRefusedWithTheirCause) {
  for (const auto& [entries, cause] : std::vector<std::pair<std::string, std::string>>{
           {"{name: a, overflow: [olf]}, {name: old}", "did you mean 'old'"},
           {"{name: a, overflow: [a]}", "the partition itself"},
           {"{name: a, overflow: [b, b]}, {name: b}", "listed twice"},
           {"{name: a, qos: [x, y]}", "one QOS"},
           {"{name: a, qos: x}, {name: a, qos: X}", "listed twice"},
           {"{name: a, qos: x}, {name: a, qos: y, speed: 2}", "first entry"},
           {"{name: a, allow: [prize]}", "did you mean 'price'"},
           {"{name: a, billing: cheap}", "expected weights"},
           {"{name: a, billing: 'CPU=-1'}", "expected weights"},
           {"{name: a, preemptible: yes}", "requeue"},
           {"{name: a, rules: {users: []}}", "names no user"},
           {"{name: a, rules: {min_time: 2h, max_time: 1h}}", "above 'max_time'"},
           {"{name: a, rules: {gpu: false, min_gpus: 1}}", "asks for GPUs"}}) {
    EXPECT_THAT(testing::config_error("partitions: [" + entries + "]"),
                ::testing::AllOf(::testing::HasSubstr("test.yaml:2"), ::testing::HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace shunt
