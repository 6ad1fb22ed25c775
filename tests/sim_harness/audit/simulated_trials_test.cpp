#include <gtest/gtest.h>

#include <numeric>
#include <queue>

#include "sim_harness/audit/occupancy.hpp"
#include "sim_harness/audit/scheduled_periods.hpp"
#include "tests/support/simulated_trial.hpp"

namespace shunt::testing {
namespace {

using audit::Conclusion;

constexpr double kPeriodDays = 2;
constexpr double kDays = 32;

double total_wait(const std::vector<double>& waits) {
  return std::accumulate(waits.begin(), waits.end(), 0.0);
}

/// The waits under a release whose nudge stayed with a job for good: a job from an enforce period
/// passes every job from a shadow period.
std::vector<double> waits_with_overtaking(const TrialSite& site) {
  const audit::Schedule schedule{kPeriodDays * kTrialDay, site.config.seed};
  const std::vector<sim::TraceJob>& jobs = site.trace.jobs;
  std::vector<double> waits(jobs.size());
  std::vector<double> free_from(site.config.cluster.groups.front().cpus);
  audit::Sides<std::queue<std::size_t>> queues;
  const auto is_empty = [&] { return queues.with.empty() && queues.without.empty(); };
  double now = 0;
  for (std::size_t next = 0; next < jobs.size() || !is_empty();) {
    double& cpu = *std::ranges::min_element(free_from);
    now = std::max({now, cpu, is_empty() ? jobs[next].submit : now});
    for (; next < jobs.size() && jobs[next].submit <= now; ++next) {
      queues[schedule.enforces_at(jobs[next].submit)].push(next);
    }
    std::queue<std::size_t>& queue = queues[!queues.with.empty()];
    waits[queue.front()] = now - jobs[queue.front()].submit;
    cpu = now + jobs[queue.front()].run;
    queue.pop();
  }
  return waits;
}

TEST(Occupancy, AddsUpTheOverlapOfEveryStay) {
  Random random(1);
  const auto instant = [&] { return static_cast<double>(random.below(40)); };
  for (int round = 0; round < SHUNT_CASES; ++round) {
    std::vector<audit::Stay> stays(random.below(12));
    for (audit::Stay& stay : stays) stay = {instant(), instant(), 1 + instant()};
    const double from = instant();
    const double until = from + instant();
    double overlap = 0;
    for (const audit::Stay& stay : stays) {
      overlap +=
          stay.amount * std::max(0.0, std::min(until, stay.until) - std::max(from, stay.from));
    }
    EXPECT_EQ(audit::Occupancy(stays).between(from, until), overlap);
  }
}

TEST(SimulatedTrials, OvertakingAmongEqualJobsIsNoGain) {
  constexpr int kTrials = 2 * SHUNT_CASES;
  int gains = 0;
  int gains_by_arrival = 0;
  for (int seed = 0; seed < kTrials; ++seed) {
    const TrialSite site = site_with_equal_jobs(std::lerp(0.7, 0.97, seed % 4 / 3.0), kDays, seed);
    const audit::Audit audit = audit_after(site, waits_with_overtaking(site), kPeriodDays, kDays);
    ASSERT_NE(audit.verdict, Conclusion::too_little_data);
    gains += audit.verdict == Conclusion::gain ? 1 : 0;
    gains_by_arrival += audit.figures.all.by_arrival[sim::Metric::mean_wait].surely(true) ? 1 : 0;
  }
  EXPECT_LE(gains, std::max(2, kTrials / 20));
  // The same trials do fool a comparison by arrival, which takes this many of them to show.
  if (kTrials >= 200) {
    EXPECT_GT(gains_by_arrival, kTrials / 20);
  }
}

TEST(SimulatedTrials, TheNudgeReordersEqualJobsAndLeavesTheirTotalWait) {
  TrialSite site = site_with_equal_jobs(0.97, kDays, 1);
  const std::vector<double> nudged = waits_in(site, kPeriodDays);
  site.config.nudge = {};
  const std::vector<double> plain = waits_in(site, kPeriodDays);
  const auto moved = std::inner_product(nudged.begin(), nudged.end(), plain.begin(), std::size_t{0},
                                        std::plus{}, std::not_equal_to{});
  EXPECT_GT(moved, plain.size() / 10);
  EXPECT_NEAR(total_wait(nudged) / total_wait(plain), 1, 0.01);
}

TEST(SimulatedTrials, ASparePartitionIsAGain) {
  const TrialSite site{
      trial_config("policy: all-partitions\n"
                   "partitions: [{name: a, cpus: 8, default: true}, {name: spare, cpus: 4}]",
                   1),
      steady_jobs(Exponential{3600}, 8, 0.85, kDays, 1)};
  EXPECT_EQ(audit_after(site, waits_in(site, kPeriodDays), kPeriodDays, kDays).verdict,
            Conclusion::gain);
}

}  // namespace
}  // namespace shunt::testing
