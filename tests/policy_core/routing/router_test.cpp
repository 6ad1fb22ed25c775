#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/driven_router.hpp"

namespace shunt {
namespace {

using namespace std::chrono_literals;
using testing::DrivenRouter;

constexpr std::string_view kLeastWork =
    "policy: least-work\npartitions: [{name: a, cpus: 6}, {name: b, cpus: 4, speed: 0.5}]";
constexpr std::string_view kEstimating =
    "policy: sita-e\nsize: estimate\nlearning: {min_jobs: 5}\n"
    "partitions: [{name: a, cpus: 4}, {name: b, cpus: 4}]";

TEST(Router, DividesWaitingWorkByCapacityAndTakesItOutAgain) {
  DrivenRouter site(kLeastWork);
  const auto id = site.wait({.cpus = 2, .time_limit = 100s, .array_tasks = 4}, {0, 1});
  site.poll();
  EXPECT_DOUBLE_EQ(site.load(0).waiting_work, 600);
  EXPECT_DOUBLE_EQ(site.load(1).waiting_work, 200);
  EXPECT_DOUBLE_EQ(site.load(1).listed_work, 800);
  site.cancel(id);
  site.poll();
  EXPECT_EQ(site.load(0).backlog() + site.load(0).jobs() + site.load(1).listed_work, 0);
}

TEST(Router, RunningWorkShrinksWithTimeAndAtThePartitionsSpeed) {
  DrivenRouter site(kLeastWork);
  site.run({.cpus = 3, .time_limit = 100s}, 1);
  site.poll(40s);
  EXPECT_DOUBLE_EQ(site.load(1).running_work, 3 * 80);
  EXPECT_EQ(site.load(1).idle_cpus, 1);
}

TEST(Router, AJobThatOutlivesItsEstimateIsExpectedToRunOnWithinItsLimit) {
  DrivenRouter site(kEstimating);
  site.run({.time_limit = 1000s}, 0);
  site.poll(600s);
  EXPECT_DOUBLE_EQ(site.load(0).running_work, 400);
}

TEST(Router, ACompletePollDropsJobsThatItDoesNotShow) {
  DrivenRouter site(kLeastWork);
  site.run({.time_limit = 1h}, 0);
  site.poll(0s, true);
  EXPECT_EQ(site.load(0).running_jobs, 1);
  site.poll(0s, true);
  EXPECT_EQ(site.load(0).running_jobs, 0);
}

TEST(Router, CountsRoutedJobsUntilAPollAfterThemAndPreviewsNever) {
  DrivenRouter site(kLeastWork);
  const JobRequest job{.cpus = 4, .time_limit = 1h};
  EXPECT_EQ(site.list(job), "a");
  EXPECT_EQ(site.route(job), "a");
  EXPECT_EQ(site.route(job), "b");
  site.poll();  // It began before the two were submitted.
  EXPECT_EQ(site.load(0).running_jobs + site.load(1).running_jobs, 2);
  site.poll(10s);
  EXPECT_EQ(site.load(0).running_jobs + site.load(1).running_jobs, 0);
}

TEST(Router, ListsEveryPartitionWithoutLiveDataAndStretchesTheLimit) {
  DrivenRouter site(kLeastWork);
  site.router.observe({.trusted_for = 0s});
  const Decision decision = site.router.route({.time_limit = 1h}, 0s);
  EXPECT_EQ(decision.partitions, (PartitionList{0, 1}));
  EXPECT_EQ(decision.time_limit, 2h);
}

DrivenRouter trained_site() {
  DrivenRouter site(kEstimating);
  for (int i = 1; i <= 40; ++i) {
    site.finish({.time_limit = 1h * i, .user = i % 2 == 0 ? "even" : "odd"}, 10min * i);
  }
  site.poll();
  return site;
}

TEST(SavedState, RestoresThePlanAndTheEstimates) {
  const DrivenRouter before = trained_site();
  DrivenRouter after(kEstimating);
  ASSERT_FALSE(after.router.restore(before.router.save()));
  EXPECT_TRUE(after.router.plan().learned);
  EXPECT_EQ(after.router.plan(), before.router.plan());
  const JobRequest job{.time_limit = 8h, .user = "even"};
  EXPECT_EQ(after.preview(job).size, before.preview(job).size);
  EXPECT_LT(after.preview(job).size, 2h);
}

TEST(SavedState, UnderAnotherSizeMeasureKeepsTheHistoryButNotTheSizes) {
  DrivenRouter after("size: estimated-work\npartitions: [{name: a, cpus: 4}]");
  ASSERT_FALSE(after.router.restore(trained_site().router.save()));
  EXPECT_EQ(after.router.status(0s).jobs_learned, 0U);
  EXPECT_LT(after.preview({.time_limit = 8h, .user = "even"}).size, 2h);
}

TEST(SavedState, EveryTruncationIsRefusedAndChangesNothing) {
  DrivenRouter site = trained_site();
  const std::string saved = site.router.save();
  for (std::size_t length = 0; length < saved.size(); length += 37) {
    EXPECT_TRUE(site.router.restore(std::string_view(saved).substr(0, length))) << length;
  }
  EXPECT_EQ(site.router.save(), saved);
}

TEST(SavedState, NamesALaterVersionAndAnImpossibleValue) {
  DrivenRouter site = trained_site();
  const auto refusal = [&](const char* path, const nlohmann::json& value) {
    auto document = nlohmann::json::parse(site.router.save());
    document[nlohmann::json::json_pointer(path)] = value;
    return site.router.restore(document.dump()).value_or(Error{}).cause;
  };
  EXPECT_THAT(refusal("/version", 2), ::testing::HasSubstr("version 2 is unknown"));
  EXPECT_THAT(refusal("/bins/0/2", -1), ::testing::HasSubstr("out of range"));
  EXPECT_THAT(refusal("/history/0/2", 0), ::testing::HasSubstr("out of range"));
}

}  // namespace
}  // namespace shunt
