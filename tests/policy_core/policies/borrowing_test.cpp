#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/driven_router.hpp"

namespace shunt {
namespace {

using namespace std::chrono_literals;
using testing::DrivenRouter;

/// Partitions a, b and c have 4 CPUs each, of which one job holds as many as `busy` says.
DrivenRouter lending_site(std::string_view policy, std::array<std::uint32_t, 3> busy) {
  DrivenRouter site(fmt::format(
      "policy: {}\npartitions: [{{name: a, cpus: 4}}, {{name: b, cpus: 4}}, {{name: c, cpus: 4}}]",
      policy));
  for (PartitionIndex p = 0; p < busy.size(); ++p) {
    if (busy.at(p) > 0) site.run({.cpus = busy.at(p), .time_limit = 1h}, p);
  }
  site.poll();
  return site;
}

constexpr std::string_view kPlainTiers = "{name: fixed-cutoffs, cutoffs: [1h, 12h]}";
constexpr std::string_view kLendingTiers =
    "{name: fixed-cutoffs, cutoffs: [1h, 12h], borrow: true}";
const JobRequest kLongPair{.cpus = 2, .time_limit = 24h};

TEST(Borrowing, AJobOwnsItsIntervalAndThoseOfLargerJobs) {
  const DrivenRouter site = lending_site(kLendingTiers, {4, 4, 4});
  EXPECT_EQ(site.list({.time_limit = 1h}), "abc");
  EXPECT_EQ(site.list({.time_limit = 2h}), "bc");
  EXPECT_EQ(site.list(kLongPair), "c");
}

TEST(Borrowing, OnlyWhereTheJobFitsAndNoneWaits) {
  DrivenRouter site = lending_site(kLendingTiers, {2, 3, 4});
  EXPECT_EQ(site.list(kLongPair), "ac");
  site.wait({.cpus = 4, .time_limit = 1h}, {0});
  site.poll();
  EXPECT_EQ(site.list(kLongPair), "c");
}

TEST(Borrowing, IdleCpusAreLentOnceToNewAndWaitingJobsAlike) {
  DrivenRouter site = lending_site(kLendingTiers, {0, 4, 4});
  for (int i = 0; i < 5; ++i) site.wait(kLongPair, {2});
  site.poll(10s);
  const auto revisions = site.router.revise(site.now);
  ASSERT_EQ(revisions.size(), 2U);
  EXPECT_EQ(revisions[0].partitions.members(), (PartitionSet{0, 2}));
  EXPECT_EQ(site.list(kLongPair), "c");
}

TEST(Borrowing, WithoutTheParameterAJobKeepsToItsInterval) {
  DrivenRouter site = lending_site(kPlainTiers, {0, 0, 4});
  EXPECT_EQ(site.list({.time_limit = 1h}), "a");
  EXPECT_EQ(site.list(kLongPair), "c");
  site.wait(kLongPair, {2});
  site.poll(10s);
  EXPECT_TRUE(site.router.revise(site.now).empty());
}

TEST(Borrowing, EverySizeIntervalAndSharePolicyHasTheForm) {
  for (const char* name : {"sita-e", "sita-opt", "sita-fair", "min-max", "min-mean", "proportional",
                           "random", "round-robin"}) {
    DrivenRouter site = lending_site(fmt::format("{{name: {}, borrow: true}}", name), {0, 4, 4});
    EXPECT_THAT(site.list(kLongPair), ::testing::HasSubstr("a")) << name;
    site.wait(kLongPair, {2});
    site.poll(10s);
    EXPECT_EQ(site.router.revise(site.now).size(), 1U) << name;
    EXPECT_EQ(lending_site(name, {0, 4, 4}).list(kLongPair).size(), 1U) << name;
  }
}

TEST(Borrowing, UnderMinMaxAJobOwnsEveryActivatedPartition) {
  EXPECT_EQ(
      lending_site("{name: min-max, shares: [1, 0, 1], borrow: true}", {4, 4, 4}).list(kLongPair),
      "ac");
}

TEST(Arrays, ThatOnePartitionCannotHoldGetSeveral) {
  for (const char* name : {"min-max", "proportional", "random", "round-robin", "least-work",
                           "shortest-queue", "idle-first", "soonest-completion", "future-cost"}) {
    const DrivenRouter site = lending_site(name, {4, 4, 4});
    for (const auto& [tasks, lists] : {std::pair{4U, 1U}, {5U, 2U}, {1000U, 3U}}) {
      EXPECT_EQ(site.list({.time_limit = 1h, .array_tasks = tasks}).size(), lists) << name;
    }
  }
  EXPECT_EQ(lending_site("{name: proportional, shares: [1, 0, 1]}", {4, 4, 4})
                .preview({.time_limit = 1h, .array_tasks = 1000})
                .partitions.members(),
            (PartitionSet{0, 2}));
}

/// The first partition's share, after its jobs have taken `ratio` times as long as the second's.
double share_after_responses(std::string_view policy, double ratio) {
  const std::string yaml =
      fmt::format("policy: {}\npartitions: [{{name: a, cpus: 1}}, {{name: b, cpus: 1}}]", policy);
  Router router = testing::router_from(yaml);
  for (std::uint64_t id = 0; id < 2000; ++id) {
    const Seconds now = 100s * static_cast<double>(id);
    const Seconds response = id % 2 == 0 ? 200s * ratio : 200s;
    const JobReport job{id,  JobPhase::finished,    true,          {.time_limit = 100s}, {id % 2},
                        now, now + response - 100s, now + response};
    router.observe({now + 1h, {&job, 1}});
  }
  Router restored = testing::router_from(yaml);
  EXPECT_FALSE(restored.restore(router.save()));
  return restored.plan().shares.at(0);
}

TEST(MinMaxCorrection, MovesJobsFromAPartitionWhereTheyTookLongerAndSurvivesARestart) {
  EXPECT_NEAR(share_after_responses("min-max", 1.04), 0.5, 1e-3);
  EXPECT_LT(share_after_responses("min-max", 3), 0.35);
  EXPECT_NEAR(share_after_responses("{name: min-max, correct: false}", 3), 0.5, 1e-3);
  EXPECT_THAT(testing::config_error("policy: {name: min-max, correct: true, borrow: true}\n"
                                    "partitions: [{name: a, cpus: 1}]"),
              ::testing::HasSubstr("cannot be used with borrow"));
}

}  // namespace
}  // namespace shunt
