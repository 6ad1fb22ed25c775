#include "policy_core/eligibility/free_nodes.hpp"
#include "tests/policy_core/eligibility/site.hpp"

namespace shunt {
namespace {

using Homes = Site;
using Stretch = Site;
using Room = Site;

TEST_F(Homes, ANamedJobGoesOnlyToItsOverflowAndItsLimitHoldsAtItsOwnSpeed) {
  describe(R"(partitions:
- {name: fast, cpus: 8, speed: 2, overflow: [old], max_time: 4h}
- {name: old, cpus: 8, speed: 0.5, overflow: [fast], max_time: 4h}
- {name: third, cpus: 8, default: true})");
  job.asked = {0};
  EXPECT_EQ(eligible(), "fast,old");
  EXPECT_THAT(objection(2), says("overflow"));
  EXPECT_EQ(settled({0, 1}), "fast,old 240");
  job.asked = {1};
  job.time_limit = minutes(240);
  EXPECT_EQ(settled({1, 0}), "old,fast");
  job.time_limit.reset();
  EXPECT_EQ(Assessment(Eligibility(cluster), request()).own_limit(), minutes(240));
  EXPECT_TRUE(Eligibility(cluster).takes_named(1));
  EXPECT_FALSE(Eligibility(cluster).takes_named(2));
}

TEST_F(Homes, SettlingDropsOthersAndNeverTheHome) {
  pair("max_time: 90m", "speed: 0.5");
  EXPECT_EQ(settled({1}), "other 120");
  EXPECT_EQ(settled({1, 0}), "home");
  describe(R"(partitions: [{name: slow, cpus: 8, speed: 0.5}, {name: fast, cpus: 8}]
other_partitions: [{name: home, cpus: 8, default: true, max_time: 90m}])");
  EXPECT_EQ(settled({0, 1}, true), "fast");
  EXPECT_EQ(settled({0, 1}), "slow,fast 120");
}

TEST_F(Homes, ASlowDefaultKeepsAJobThatItCouldNotTakeStretched) {
  pair("speed: 0.5, max_time: 2h", "");
  EXPECT_EQ(settled({0, 1}), "home,other 120");
  job.time_limit = minutes(61);
  EXPECT_EQ(eligible(), "home,other");
  EXPECT_EQ(settled({0, 1}), "home,other");
}

TEST_F(Homes, AListStaysWithinWhatSlurmTakes) {
  std::string yaml = "partitions:\n";
  PartitionList list;
  for (PartitionIndex p = 0; p < 60; ++p) {
    yaml += "- {name: a_partition_named_" + std::to_string(10 + p) + ", cpus: 1" +
            (p == 59 ? ", default: true}\n" : "}\n");
    list.push_back(p);
  }
  describe(yaml);
  const std::string names = settled(list);
  EXPECT_EQ(names.size(), 48 * 21 - 1);
  EXPECT_THAT(names, ::testing::EndsWith("_69"));
}

TEST_F(Homes, WhereShuntCannotTellTheJobStays) {
  pair("max_time: 30m", "");
  EXPECT_EQ(eligible(), "other");
  needs.min_time = minutes(30);
  EXPECT_EQ(home().state, HomeState::unsure);
  EXPECT_EQ(eligible(), "");

  needs = {};
  pair("", "");
  cluster.partitions[0].groups.clear();
  EXPECT_EQ(eligible(), "other");
  cluster.partitions[0].has_unseen_nodes = true;
  EXPECT_THAT(objection(), says("hidden nodes"));

  pair("", "");
  directory.owner_rules[0].magnetic_reservations = {{.users = std::vector<std::uint32_t>{999}}};
  EXPECT_EQ(eligible(), "home,other");
  directory.owner_rules[0].magnetic_reservations[0].users->push_back(1000);
  EXPECT_THAT(objection(), says("magnetic"));
}

TEST_F(Homes, SeveralNodesStayAtHomeUnderATopologyAndPreferredFeaturesMustExist) {
  pair("features: fast", "topology: true");
  job.cpus = 8;
  EXPECT_EQ(eligible(), "home,other");
  job.cpus = 9;
  EXPECT_THAT(objection(), says("topology"));
  job.cpus = 1;
  needs.preferred_features = "fast";
  EXPECT_EQ(eligible(), "home");
}

TEST_F(Stretch, AReservationBarsAPartitionUnlessTheHomeWaitsAsLong) {
  pair("", "");
  needs.earliest_start = minutes(1000);
  const auto reserve = [&](std::size_t group, double from, double until) {
    cluster.groups[group].reserved_from = minutes(from);
    cluster.groups[group].reserved_until = minutes(until);
  };
  reserve(1, 1060, 2000);
  EXPECT_EQ(eligible(), "home,other");
  reserve(1, 1059, 2000);
  EXPECT_THAT(objection(), says("reservation"));
  reserve(0, 1059, 1999);
  EXPECT_EQ(eligible(), "home");
  reserve(0, 1059, 2000);
  EXPECT_EQ(eligible(), "home,other");
}

TEST_F(Stretch, IsNotMadeAtTheCostOfAWindowABudgetOrADeadline) {
  pair("", "speed: 0.5");
  hold_qos({"normal"});
  needs.earliest_start = Seconds{0};
  cluster.groups[0].reserved_from = minutes(90);
  EXPECT_THAT(objection(), says("before a reservation"));
  cluster.groups[0].reserved_from = minutes(130);
  EXPECT_EQ(objection(), "");

  association().limits = {{Kind::minutes_left, "cpu", 150}};
  EXPECT_THAT(objection(), says("budget"));
  association().limits = {{Kind::minutes_left, "cpu", 1200}};
  EXPECT_EQ(objection(), "");
  job.array_tasks = 2;
  EXPECT_THAT(objection(), says("budget"));
  association().limits.clear();

  needs.time_to_deadline = minutes(150);
  EXPECT_THAT(objection(), says("deadline"));
  cluster.partitions[0].max_time = minutes(30);
  EXPECT_EQ(eligible(), "other");
}

TEST_F(Room, NeedsCpusMemoryAndGpusOnTheSameNodes) {
  pair("default_memory_per_cpu: 1G", "default_memory_per_cpu: 1G");
  const auto with_room = [&](const std::vector<FreeNode>& nodes) {
    return labels(
        Assessment(Eligibility(cluster), request()).with_room({0, 1}, FreeNodes(cluster, nodes)));
  };
  job.cpus = 4;
  EXPECT_EQ(with_room({}), "home,other");
  EXPECT_EQ(with_room({{0, 8, 3072, 2}, {1, 2, 4096, 0}, {1, 2, 4096, 0}}), "other");
  needs.cpus_per_task = 4;
  EXPECT_EQ(with_room({{0, 4, 4096, 0}, {1, 2, 4096, 2}, {1, 2, 4096, 2}}), "home");
  needs.gpus = 1;
  EXPECT_EQ(with_room({{0, 4, 4096, 0}, {0, 1, 4096, 2}, {1, 4, 4096, 1}}), "other");
  needs.exclusive = true;
  EXPECT_EQ(with_room({{0, 8, 65536, 2}, {1, 7, 65536, 2}}), "home");
}

TEST_F(Room, AUserAtACapHasNoneThereAndIsStillEligible) {
  pair("", "");
  hold_qos({"normal"});
  const auto with_room = [&] {
    return labels(Assessment(Eligibility(cluster), request()).with_room({0, 1}, {}));
  };
  directory.owner_rules[0].qos = "capped";
  qos("capped").limits = {{Kind::per_user, "cpu", 4}};
  qos("capped").used_by_user[999] = {{Kind::per_user, "cpu", 4, 4}};
  qos("capped").used_by_user[1000] = {{Kind::per_user, "cpu", 4, 3}};
  EXPECT_EQ(with_room(), "home,other");
  job.cpus = 2;
  EXPECT_EQ(with_room(), "other");
  EXPECT_EQ(eligible(), "home,other");
  association().limits = {{Kind::running_minutes_per_group, "cpu", 1000, 881}};
  EXPECT_EQ(with_room(), "");
}

}  // namespace
}  // namespace shunt
