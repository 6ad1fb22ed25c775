#include "policy_core/eligibility/terms.hpp"

#include <fmt/core.h>

#include "tests/policy_core/eligibility/site.hpp"

namespace shunt {
namespace {

using Terms = Site;

TEST_F(Terms, EachWorseTermBarsAPartitionUntilItIsAllowedByName) {
  struct Case {
    std::string home, other, term;
  };
  needs.gpus = 1;
  for (const auto& [home, other, term] :
       std::vector<Case>{{"default_memory_per_cpu: 4000", "default_memory_per_cpu: 500", "memory"},
                         {"default_memory_per_node: 4000", "default_memory_per_cpu: 500", "memory"},
                         {"default_memory_per_gpu: 8G", "default_memory_per_gpu: 4G", "memory"},
                         {"", "default_memory_per_node: 8G", "memory"},
                         {"default_cpus_per_gpu: 4", "default_cpus_per_gpu: 2", "cpus_per_gpu"},
                         {"", "exclusive: true", "whole_nodes"},
                         {"exclusive: true", "", "whole_nodes"},
                         {"", "oversubscribe: 4", "oversubscription"},
                         {"", "billing: CPU=10", "price"},
                         {"billing: 'CPU=1,GRES/gpu=2'", "billing: 'CPU=1,GRES/gpu=3'", "price"},
                         {"", "preemptible: suspend", "preemption"},
                         {"preemptible: suspend", "preemptible: requeue", "preemption"},
                         {"", "preempts: true", "preempting"},
                         {"submit_slots: a", "submit_slots: b", "submit_slots"},
                         {"", "cloud: true", "cloud"},
                         {"over_time: 10m", "", "over_time"}}) {
    SCOPED_TRACE(fmt::format("{} | {}", home, other));
    pair(home, other);
    EXPECT_THAT(objection(), says(("allow: [" + term + "]").c_str()));
    const auto worse = worse_terms(cluster.partitions[0], cluster.partitions[1]);
    ASSERT_EQ(worse.size(), 1U);
    EXPECT_EQ(name_of(worse[0].term), term);
    pair(home, fmt::format("allow: [{}], {}", term, other));
    EXPECT_EQ(eligible(), "home,other");
    EXPECT_TRUE(worse_terms(cluster.partitions[0], cluster.partitions[1])[0].allowed);
    pair(other, other);
    EXPECT_EQ(eligible(), "home,other");
  }
}

TEST_F(Terms, OnlyThoseThatBearOnTheJobCount) {
  pair("default_memory_per_cpu: 4000, default_cpus_per_gpu: 4",
       "default_memory_per_cpu: 500, billing: 'CPU=1,GRES/gpu=9'");
  EXPECT_EQ(eligible(), "home");
  needs.memory_per_node_mb = 100;
  EXPECT_EQ(eligible(), "home,other");
  pair("", "exclusive: true");
  needs.exclusive = true;
  EXPECT_EQ(eligible(), "home,other");
}

TEST_F(Terms, AJobThatTakesWholeNodesStaysAwayFromAPartitionWithSomeSmallerOnes) {
  const auto with_more_nodes = [&](const std::string& hardware) {
    describe(
        "node_groups:\n- {name: usual, nodes: 2, cpus_per_node: 8, memory: 64G}\n"
        "- {name: more, nodes: 2, " +
        hardware +
        "}\npartitions:\n- {name: home, default: true, node_groups: [usual]}\n"
        "- {name: other, node_groups: [usual, more]}\n");
    return eligible();
  };
  needs.exclusive = true;
  EXPECT_EQ(with_more_nodes("cpus_per_node: 8, memory: 64G"), "home,other");
  EXPECT_EQ(with_more_nodes("cpus_per_node: 2, memory: 64G"), "home");
  EXPECT_EQ(with_more_nodes("cpus_per_node: 16, memory: 64G"), "home");
  needs.exclusive = false;
  EXPECT_EQ(with_more_nodes("cpus_per_node: 2, memory: 64G"), "home,other");
  needs.all_memory = true;
  EXPECT_EQ(with_more_nodes("cpus_per_node: 8, memory: 128G"), "home,other");
  EXPECT_EQ(with_more_nodes("cpus_per_node: 8, memory: 16G"), "home");
}

TEST_F(Terms, AReplayKeepsThemToo) {
  pair("", "billing: CPU=2");
  cluster.strict = false;
  EXPECT_EQ(labels(Eligibility(cluster).eligible(job)), "home");
  pair("", "billing: CPU=0.5");
  cluster.strict = false;
  EXPECT_EQ(labels(Eligibility(cluster).eligible(job)), "home,other");
}

TEST_F(Terms, TheyHoldWhileTheHomeRestsButNotIfItCouldNeverRunTheJob) {
  pair("max_time: 1h", "billing: CPU=10");
  NodeGroup& nodes = cluster.groups[0];
  std::swap(nodes.cpus, nodes.withheld_cpus);
  std::swap(nodes.nodes, nodes.withheld_nodes);
  EXPECT_EQ(home().state, HomeState::resting);
  EXPECT_EQ(eligible(), "");
  job.time_limit = minutes(61);
  EXPECT_EQ(home().state, HomeState::cannot_run);
  EXPECT_EQ(eligible(), "other");
}

TEST_F(Terms, OnlyTheDefaultsOwnRulesTakeTheHomeAway) {
  needs.gpus = 1;
  pair("", "rules: {gpu: true}, billing: CPU=10");
  EXPECT_EQ(eligible(), "home");
  pair("rules: {gpu: false}, overflow: other", "billing: CPU=10");
  EXPECT_EQ(eligible(), "other");
  EXPECT_TRUE(home().state == HomeState::can_run && home().ruled_out);
  job.asked = {0};
  EXPECT_EQ(eligible(), "home");
}

TEST_F(Terms, AQosThatIsGivenMustBeNoDearerAndNoMoreExposed) {
  pair("", "qos: scavenge");
  hold_qos({"normal", "scavenge"});
  EXPECT_EQ(objection(), "");
  qos("normal").usage_factor = 0.5;
  EXPECT_THAT(objection(), says("[price]"));
  qos("scavenge").usage_factor = 0;
  qos("scavenge").when_preempted = Preemption::requeue;
  directory.owner_rules[1].preempted_qos = {"scavenge"};
  EXPECT_THAT(objection(), says("[preemption]"));
}

TEST_F(Terms, AMoveFindsRoomForEveryJobThatMightFollow) {
  pair("", "");
  hold_qos({"normal"});
  directory.owner_rules[1].qos = "few";
  qos("few").max_submit_per_user = 3;
  EXPECT_THAT(objection(), says("[submit_slots]"));
  cluster.partitions[1].allow = {Term::submit_slots};
  origin.queued_in = "home";
  association().submitted = 3;
  EXPECT_EQ(objection(), "");
  association().submitted = 4;
  EXPECT_THAT(objection(), says("limit on submitted jobs"));
  origin.queued_in = "home,other";
  EXPECT_EQ(objection(), "");
}

TEST(Tiers, AHigherOneOnItsNodesPreemptsAPartitionWhoseModeIsNotOff) {
  PartitionTerms low;
  PartitionTerms high;
  add_preemption(low, {1, Preemption::none}, {2, Preemption::cancel});
  add_preemption(high, {2, Preemption::cancel}, {1, Preemption::none});
  EXPECT_EQ(low, PartitionTerms{});
  EXPECT_EQ(high, PartitionTerms{});
  add_preemption(low, {1, Preemption::requeue}, {2});
  add_preemption(high, {2}, {1, Preemption::requeue});
  EXPECT_EQ(low, PartitionTerms{.preemptible = Preemption::requeue});
  EXPECT_EQ(high, PartitionTerms{.preempts = true});
}

}  // namespace
}  // namespace shunt
