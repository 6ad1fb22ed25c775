#include "policy_core/learning/learner.hpp"

#include <gtest/gtest.h>

#include <string>

namespace shunt {
namespace {

using namespace std::chrono_literals;

void submit_to(Learner& learner, Seconds limit, Seconds time, std::uint32_t tasks = 1) {
  learner.add_submitted({.cpus = 2, .array_tasks = tasks}, {limit, limit, limit}, time);
}

TEST(Learner, HasNoWorkloadBeforeMinJobs) {
  Learner learner({.min_jobs = 3});
  submit_to(learner, 1h, 0s);
  submit_to(learner, 1h, 1s);
  EXPECT_FALSE(learner.workload(2s));
  submit_to(learner, 1h, 2s);
  ASSERT_TRUE(learner.workload(3s));
  EXPECT_FALSE(learner.workload(3s)->knows_runs);
}

TEST(Learner, OldJobsCountHalfAfterAHalfLifeEvenAcrossRescaling) {
  Learner learner({.half_life = 1h, .min_jobs = 1});
  submit_to(learner, 1s, 0s);
  submit_to(learner, 10min, 8h);
  submit_to(learner, 20min, 9h);
  const auto sizes = learner.workload(9h)->sizes;
  ASSERT_EQ(sizes.size(), 3U);
  EXPECT_NEAR(sizes[0].jobs, 1.0 / 512, 1e-12);
  EXPECT_NEAR(sizes[1].jobs, 0.5, 1e-12);
  EXPECT_NEAR(sizes[2].jobs, 1, 1e-12);
}

TEST(Learner, AnArrayWeighsAsItsTasks) {
  Learner learner({.min_jobs = 1});
  submit_to(learner, 1h, 0s, 50);
  EXPECT_DOUBLE_EQ(learner.workload(0s)->sizes.at(0).work, 50 * 2 * 3600);
}

TEST(Learner, FinishedJobsCorrectOverstatedLimits) {
  Learner learner({.min_jobs = 1});
  submit_to(learner, 1h, 0s, 10);
  learner.add_finished({.cpus = 2}, {1h, 1h, 1h}, 15min, 0s);
  const Workload workload = *learner.workload(0s);
  EXPECT_TRUE(workload.knows_runs);
  EXPECT_DOUBLE_EQ(workload.mean_work, 2 * 900);
  EXPECT_DOUBLE_EQ(workload.sizes.at(0).finished_work, 2 * 900);
}

TEST(Learner, TheArrivalRateIsUnbiasedFromTheStartAndFollowsAChange) {
  Learner learner({.rate_half_life = 1h});
  Seconds now{};
  for (int i = 0; i < 200; ++i) submit_to(learner, 1h, now += 1s);
  EXPECT_NEAR(learner.arrival_rate(now), 1, 0.01);
  for (int i = 0; i < 5000; ++i) submit_to(learner, 1h, now += 10s);
  EXPECT_NEAR(learner.arrival_rate(now), 0.1, 0.001);
}

TEST(Learner, TheHistogramStaysSmallWhateverTheSizes) {
  Learner learner({});
  for (int i = -2000; i < 20000; ++i) submit_to(learner, Seconds{std::exp2(i / 200.0)}, 0s);
  EXPECT_LE(learner.state().bins.size(), 52U * 16 + 1);
}

TEST(Moments, MatchTheWeightedMeanAndVarianceAndSurviveScaling) {
  Moments moments;
  moments.add(1, 3);
  moments.add(5, 1);
  moments.scale(0.5);
  EXPECT_DOUBLE_EQ(moments.summary().weight, 2);
  EXPECT_NEAR(moments.summary().mean, 2, 1e-12);
  EXPECT_NEAR(moments.summary().variance, 3, 1e-12);
}

TEST(JobSizer, MeasuresAsConfigured) {
  const JobRequest job{.cpus = 4, .time_limit = 1h, .actual_run = 1min};
  const auto size = [&](SizeMeasure measure) { return JobSizer(measure, {}).measure(job).size; };
  EXPECT_EQ(size(SizeMeasure::time_limit), 1h);
  EXPECT_EQ(size(SizeMeasure::cpu_time), 4h);
  EXPECT_EQ(size(SizeMeasure::estimate), 30min);
  EXPECT_EQ(size(SizeMeasure::estimated_work), 2h);
  EXPECT_EQ(size(SizeMeasure::actual), 1min);
}

TEST(JobSizer, GivesAFiniteSizeToJobsWithoutALimit) {
  const JobSizer sizer(SizeMeasure::time_limit, 2h);
  EXPECT_EQ(sizer.measure({}).size, 2h);
  EXPECT_EQ(sizer.measure({.time_limit = kUnlimited}).size, std::chrono::days{365});
}

TEST(JobSizer, EstimatesFromTheNarrowestGroupThatHasHistory) {
  JobSizer sizer(SizeMeasure::estimate, {});
  const JobRequest brief{.cpus = 1, .time_limit = 10h, .user = "brief"};
  const JobRequest exact{.cpus = 1, .time_limit = 10h, .user = "exact"};
  for (int i = 0; i < 50; ++i) {
    sizer.record_run(brief, 1h);
    sizer.record_run(exact, 10h);
  }
  const auto hours = [&](const JobRequest& job) { return sizer.measure(job).size / 1h; };
  EXPECT_NEAR(hours(brief), 1, 0.2);
  EXPECT_NEAR(hours(exact), 10, 0.2);
  const double stranger = hours({.time_limit = 10h, .user = "new"});
  EXPECT_NEAR(stranger, 5.5, 0.2);
  const double other_width = hours({.cpus = 8, .time_limit = 10h, .user = "brief"});
  EXPECT_GT(other_width, hours(brief) + 1);
  EXPECT_LT(other_width, stranger - 0.2);
}

TEST(UsageHistory, ForgetsTheStalestUsersAndKeepsAnActiveOne) {
  UsageHistory history;
  const JobRequest regular{.user = "regular"};
  for (int i = 0; i < 100'000; ++i) {
    const std::string name = std::to_string(i);
    history.record({.user = name}, 1h, 1h);
    if (i % 100 == 0) history.record(regular, 1h, 0s);
  }
  EXPECT_LE(history.entries().size(), UsageHistory::kCapacity);
  EXPECT_LT(history.usage(regular, 1h), 0.05);
}

}  // namespace
}  // namespace shunt
