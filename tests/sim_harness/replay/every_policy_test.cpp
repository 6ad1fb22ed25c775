// What must hold for every row of the policy table, on random clusters and workloads.
#include <fmt/core.h>
#include <rapidcheck.h>

#include <map>

#include "policy_core/policies/policy_table.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/logs/generator/realistic_trace.hpp"
#include "sim_harness/replay/schedulers/run.hpp"
#include "tests/support/policy_forms.hpp"

namespace shunt::sim {
namespace {

constexpr std::uint32_t kJobsToLearn = 40;
constexpr std::size_t kJobsInAll = 10 * std::size_t{kJobsToLearn};

struct Case {
  Config config;
  Scenario scenario;
  ReplayOptions options;
};

template <typename T>
T one_of(std::initializer_list<T> values, Random& random) {
  return values.begin()[random.below(values.size())];
}

/// Partitions of unlike sizes, speeds and time limits; some are down and some share CPUs.
Cluster random_cluster(Random& random) {
  Cluster cluster;
  const std::size_t count = one_of({1, 2, 3, 3, 4, 6, 11, 64}, random);
  const bool sharing = count < 10 && random.below(3) == 0;
  const std::size_t sure = random.below(count);
  for (std::size_t p = 0; p < count; ++p) {
    Partition& partition =
        add_partition(cluster, fmt::format("p{}", p), one_of({1U, 2U, 7U, 16U, 100U}, random),
                      one_of({1.0, 1.0, 0.3, 0.7, 2.5}, random));
    if (sharing && p > 0 && random.below(2) == 0) partition.groups.push_back(random.below(p));
    if (p == sure) continue;
    partition.up = random.below(8) != 0;
    if (random.below(3) == 0) partition.max_time = std::chrono::hours{one_of({1, 12}, random)};
  }
  return cluster;
}

Case random_case(std::string_view policy, std::uint64_t seed) {
  Random random(seed);
  Config config{.cluster = random_cluster(random), .seed = seed};
  config.policy = testing::any_form_of(policy, config.cluster.partitions.size(), random);
  config.size = one_of(
      {SizeMeasure::time_limit, SizeMeasure::cpu_time, SizeMeasure::estimate, SizeMeasure::actual},
      random);
  config.poll_interval = Seconds{one_of({0, 10, 600}, random)};
  config.learning.min_jobs = kJobsToLearn;
  config.cluster.priority = {.fairshare = 10000, .age = 1000, .max_age = std::chrono::hours{6}};
  config.nudge.enabled = random.below(2) == 0;
  const Trace trace = realistic_trace({.cpus = 64, .users = 5, .jobs = kJobsInAll, .seed = seed});
  Scenario scenario = prepare_scenario(trace, config, one_of({0.3, 0.9, 3.0}, random));
  const auto scheduler = one_of<std::string_view>({"easy", "easy", "fcfs", "slurm"}, random);
  return {config, std::move(scenario), discipline_options(scheduler, seed)};
}

void expect_only_eligible_partitions(const Scenario& scenario, const ReplayResult& result) {
  for (JobIndex index = 0; index < result.jobs.size(); ++index) {
    const TraceJob& job = scenario.trace.jobs[index];
    const PartitionList& list = result.lists.at(result.jobs[index].list);
    RC_ASSERT(list.members().contains(result.jobs[index].partition));
    double slowest = 1;
    for (const auto p : list) slowest = std::min(slowest, scenario.machine.partitions.at(p).speed);
    for (const auto p : list) {
      const Partition& partition = scenario.machine.partitions[p];
      RC_ASSERT(partition.up);
      RC_ASSERT(job.cpus <= cpus_of(scenario.machine, partition));
      RC_ASSERT(job.limit / slowest <= partition.max_time.count());
    }
  }
}

void expect_no_job_lost(const Scenario& scenario, const ReplayResult& result) {
  RC_ASSERT(result.jobs.size() == scenario.trace.jobs.size());
  for (JobIndex index = 0; index < result.jobs.size(); ++index) {
    RC_ASSERT(result.jobs[index].start >= scenario.trace.jobs[index].submit);
    RC_ASSERT(result.jobs[index].start < kNever);
  }
}

void expect_capacity_kept(const Scenario& scenario, const ReplayResult& result) {
  std::vector<std::map<double, double>> changes(scenario.machine.partitions.size() + 1);
  for (JobIndex index = 0; index < result.jobs.size(); ++index) {
    const JobOutcome& outcome = result.jobs[index];
    const double cpus = scenario.trace.jobs[index].cpus;
    for (auto* change : {&changes[outcome.partition], &changes.back()}) {
      (*change)[outcome.start] += cpus;
      (*change)[outcome.start + scenario.run_time(index, outcome.partition)] -= cpus;
    }
  }
  std::vector<double> capacities;
  for (const Partition& partition : scenario.machine.partitions) {
    capacities.push_back(cpus_of(scenario.machine, partition));
  }
  capacities.push_back(0);
  for (const NodeGroup& group : scenario.machine.groups) capacities.back() += group.cpus;
  for (std::size_t p = 0; p < changes.size(); ++p) {
    double busy = 0;
    for (const auto& [time, change] : changes[p]) {
      busy += change;
      RC_ASSERT(busy <= capacities[p]);
    }
  }
}

void expect_same_outcome(const ReplayResult& first, const ReplayResult& second) {
  for (JobIndex index = 0; index < first.jobs.size(); ++index) {
    RC_ASSERT(first.jobs[index].start == second.jobs[index].start);
    RC_ASSERT(first.jobs[index].partition == second.jobs[index].partition);
  }
}

class EveryPolicy : public ::testing::TestWithParam<std::string_view> {};

TEST_P(EveryPolicy, RoutesSoundlyAndRepeatably) {
  std::size_t learned = 0;
  EXPECT_TRUE(rc::check([&] {
    const auto seed = *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint32_t>()));
    const auto [config, scenario, options] = random_case(GetParam(), seed);
    const ReplayResult result = replay(scenario, config, options);
    expect_no_job_lost(scenario, result);
    expect_only_eligible_partitions(scenario, result);
    expect_capacity_kept(scenario, result);
    expect_same_outcome(result, replay(scenario, config, options));
    learned += result.final_plan.learned ? 1 : 0;
  }));
  if (find_policy(GetParam())->uses_workload) {
    EXPECT_GT(learned, 0U);
  }
}

INSTANTIATE_TEST_SUITE_P(Table, EveryPolicy, ::testing::ValuesIn(policy_names()),
                         testing::name_of_policy_test);

}  // namespace
}  // namespace shunt::sim
