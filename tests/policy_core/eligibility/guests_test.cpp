#include <fmt/core.h>

#include "tests/policy_core/eligibility/site.hpp"

namespace shunt {
namespace {

class Guests : public Site {
 protected:
  /// The job names `a100`, which overflows to all the others.
  void gpu_site(const std::string& home_gres = "gpu:a100:4") {
    const std::string node = "nodes: 1, cpus_per_node: 8, memory: 64G, gres: ";
    describe("partitions:\n- {name: a100, overflow: [h100, l40s, mixed, sliced, lab], " + node +
             "'" + home_gres +
             "'}\n"
             "- {name: h100, stands_in_for: [a100], " +
             node +
             "'gpu:h100:4'}\n"
             "- {name: l40s, " +
             node +
             "'gpu:l40s:4'}\n"
             "- {name: mixed, " +
             node +
             "'gpu:a100:2,gpu:l40s:2'}\n"
             "- {name: sliced, stands_in_for: [a100], " +
             node +
             "'gpu:h100_1g.10gb:7'}\n"
             "- {name: lab, " +
             node + "'gpu:a100:4'}\n");
    job.asked = {0};
    needs.gres = {{{"gpu", "a100", 2}}};
  }
  bool drops_type() { return Assessment(Eligibility(cluster), request()).uses_stand_in(); }
};

TEST_F(Guests, ATypedJobMayUseItsOwnModelAndTheNamedStandInAndNothingElse) {
  gpu_site();
  for (const auto per : {GresRequest::Per::job, GresRequest::Per::node, GresRequest::Per::task}) {
    needs.gres[0].per = per;
    EXPECT_EQ(eligible(), "a100,h100,lab");
    EXPECT_TRUE(drops_type());
  }
  EXPECT_THAT(objection(3), says("another type"));
  EXPECT_THAT(objection(4), says("MIG"));
  needs.gpu_type = GpuType::kept;
  EXPECT_EQ(eligible(), "a100,mixed,lab");
}

TEST_F(Guests, TheTypeStaysWhereTheHomeHasOtherModelsToo) {
  gpu_site("gpu:a100:2,gpu:v100:2");
  EXPECT_EQ(eligible(), "a100,mixed,lab");
  EXPECT_FALSE(drops_type());
}

TEST_F(Guests, NoLimitOnATypeIsEscaped) {
  gpu_site();
  hold_qos({"normal"});
  directory.owner_rules[1].qos = "few";
  qos("few").limits = {{Kind::per_user, "gres/gpu:h100", 4}};
  EXPECT_THAT(objection(1), says("escape a limit"));
  EXPECT_FALSE(drops_type());
  qos("few").limits.clear();
  EXPECT_TRUE(drops_type());
  association().limits = {{Kind::per_group, "gres/gpu:a100", 4}};
  EXPECT_FALSE(drops_type());
}

TEST_F(Guests, AJobThatHasLostItsTypeLosesAPartitionThatStopsStandingIn) {
  gpu_site();
  needs.gpu_type = GpuType::dropped;
  cluster.partitions[1].stands_in_for.clear();
  EXPECT_EQ(labels(Assessment(Eligibility(cluster), request()).harmful()),
            "h100,l40s,mixed,sliced");
}

TEST_F(Guests, OnlyAJobThatSlurmCanRequeueRisksPreemptionAndOnlyOnce) {
  pair("", "preemptible: requeue, allow: [preemption]");
  EXPECT_EQ(eligible(), "home,other");
  for (bool* obstacle : {&needs.interactive, &job.preempted}) {
    *obstacle = true;
    EXPECT_THAT(objection(), says("requeued"));
    *obstacle = false;
  }
  needs.requeues = false;
  EXPECT_THAT(objection(), says("requeued"));
  // Not even where its home cannot run it.
  cluster.partitions[0].max_time = minutes(1);
  EXPECT_EQ(eligible(), "");
  needs.requeues = true;
  cluster.partitions[1].terms.preemptible = Preemption::cancel;
  EXPECT_THAT(objection(), says("cancel"));
}

TEST_F(Guests, APartitionMayTakeOnlyOverflowsOrShortJobsOrThoseThatOptIn) {
  pair("overflow: [other]", "overflow_only: true, max_guest_time: 1h");
  EXPECT_THAT(objection(), says("only jobs that overflow"));
  job.asked = {0};
  EXPECT_EQ(eligible(), "home,other");
  job.time_limit = minutes(61);
  EXPECT_THAT(objection(), says("max_guest_time"));
  pair("overflow: [other]", "opt_in: true");
  EXPECT_THAT(objection(), says("shunt:preemptible"));
  job.comment = "run 7, shunt:preemptible";
  EXPECT_EQ(eligible(), "home,other");
}

TEST_F(Guests, AMagneticReservationClosesAnAddedPartition) {
  pair("", "");
  directory.owner_rules[1].magnetic_reservations = {{.users = {{1001}}}};
  EXPECT_EQ(eligible(), "home,other");
  directory.owner_rules[1].magnetic_reservations = {{.users = {{1000}}}};
  EXPECT_THAT(objection(), says("magnetic"));
}

TEST_F(Guests, AFastDefaultPartitionIsWhatALimitIsWrittenFor) {
  pair("speed: 2", "");
  EXPECT_EQ(settled({0, 1}), "home,other 120");
}

// With a submitter, the Judge takes none of the shortcuts that speed up a replay.
TEST_F(Guests, TheShortcutsForPlainJobsAgreeWithTheFullJudgement) {
  const std::vector<std::string> keys{"",
                                      "speed: 0.5",
                                      "speed: 2",
                                      "max_time: 90m",
                                      "max_cpus: 4",
                                      "billing: CPU=2",
                                      "exclusive: true",
                                      "overflow_only: true",
                                      "rules: {max_time: 30m}",
                                      "preemptible: cancel",
                                      "max_nodes: 1"};
  for (const std::string& home_keys : keys) {
    for (const std::string& other_keys : keys) {
      pair(home_keys, other_keys);
      cluster.strict = false;
      const Eligibility eligibility(cluster);
      for (const auto& [cpus, limit] :
           {std::pair(1U, 20), std::pair(6U, 60), std::pair(12U, 100), std::pair(17U, 20)}) {
        job = {.cpus = cpus, .time_limit = minutes(limit)};
        const JobRequest plain = job;
        SCOPED_TRACE(fmt::format("{} | {} | {}", home_keys, other_keys, cpus));
        EXPECT_EQ(eligibility.eligible(plain), eligibility.eligible(request()));
        EXPECT_EQ(eligibility.home_of(plain).state, eligibility.home_of(request()).state);
      }
    }
  }
}

}  // namespace
}  // namespace shunt
