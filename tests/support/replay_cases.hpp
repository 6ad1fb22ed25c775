#pragma once

#include <gtest/gtest.h>

#include <array>
#include <set>

#include "policy_core/support/random.hpp"
#include "sim_harness/replay/schedulers/run.hpp"

// Small clusters and logs for the tests of schedulers.
namespace shunt::testing {

struct ReplayCase {
  ReplayCase(Config configuration, std::vector<sim::TraceJob> jobs)
      : config(std::move(configuration)),
        scenario(sim::prepare_scenario({.jobs = std::move(jobs), .users = {"", "1", "2", "3"}},
                                       config)) {}

  sim::ReplayResult replay(const sim::ReplayOptions& options = {}) const {
    return sim::replay(scenario, config, options);
  }

  std::vector<double> starts(const sim::ReplayOptions& options = {}) const {
    std::vector<double> times;
    for (const sim::JobOutcome& outcome : replay(options).jobs) times.push_back(outcome.start);
    return times;
  }

  Config config;
  sim::Scenario scenario;
};

/// A job whose limit is its run time.
inline sim::TraceJob exact_job(double submit, double run, std::uint32_t user = 1,
                               std::uint32_t cpus = 1) {
  return {.submit = submit, .run = run, .limit = run, .cpus = cpus, .user = user};
}

/// Times are whole and speeds are powers of 2, so that many events coincide exactly. Every tenth
/// seed has a queue of hundreds.
inline ReplayCase random_case(std::uint64_t seed, bool shared_cpus) {
  Random random(seed);
  const auto from_one_to = [&](std::size_t most) {
    return static_cast<std::uint32_t>(1 + random.below(most));
  };
  Config config{.policy = {"all-partitions"}, .seed = seed};
  Cluster& cluster = config.cluster;
  const std::size_t count = from_one_to(4) + (shared_cpus ? 1 : 0);
  std::uint32_t widest = 0;
  for (std::size_t p = 0; p < count; ++p) {
    const double speed = std::array{0.5, 1.0, 1.0, 2.0}.at(random.below(4));
    Partition& partition = add_partition(cluster, std::to_string(p), from_one_to(10), speed);
    for (std::size_t other = 0; shared_cpus && other < p; ++other) {
      if (random.below(2) == 0) partition.groups.push_back(other);
    }
    widest = std::max(widest, cpus_of(cluster, partition));
  }
  const bool deep = seed % 10 == 0;
  const std::size_t longest_gap = deep ? 2 : from_one_to(8);
  std::vector<sim::TraceJob> jobs(deep ? 300 : from_one_to(60));
  double now = 0;
  for (sim::TraceJob& job : jobs) {
    now += static_cast<double>(random.below(longest_gap));
    job = {.submit = now, .run = 1.0 * from_one_to(20), .cpus = from_one_to(from_one_to(widest))};
    job.limit = job.run + static_cast<double>(random.below(3) * random.below(15));
    job.user = from_one_to(3);
  }
  return {config, jobs};
}

/// Every job starts after its submission, in a partition of its list. And at no start do the jobs
/// of any set of partitions hold more CPUs than those partitions have between them, which is the
/// condition for fitting them into the groups.
inline void expect_feasible(const sim::Scenario& scenario, const sim::ReplayResult& result) {
  const Cluster& cluster = scenario.machine;
  std::vector<std::uint32_t> cpus_of_set(std::size_t{1} << cluster.partitions.size());
  for (std::size_t set = 0; set < cpus_of_set.size(); ++set) {
    std::set<std::size_t> groups;
    for (std::size_t p = 0; p < cluster.partitions.size(); ++p) {
      const std::vector<std::size_t>& own = cluster.partitions[p].groups;
      if ((set >> p & 1U) != 0) groups.insert(own.begin(), own.end());
    }
    for (const std::size_t group : groups) cpus_of_set[set] += cluster.groups[group].cpus;
  }
  std::set<std::tuple<double, bool, sim::JobIndex>> events;  // Ends come before starts.
  for (sim::JobIndex job = 0; job < result.jobs.size(); ++job) {
    const sim::JobOutcome& outcome = result.jobs[job];
    ASSERT_GE(outcome.start, scenario.trace.jobs[job].submit) << "job " << job;
    ASSERT_TRUE(result.lists[outcome.list].members().contains(outcome.partition)) << "job " << job;
    events.emplace(outcome.start, true, job);
    events.emplace(outcome.start + scenario.run_time(job, outcome.partition), false, job);
  }
  std::vector<std::uint32_t> used(cpus_of_set.size());
  for (const auto& [time, starts, job] : events) {
    const std::uint32_t cpus = scenario.trace.jobs[job].cpus;
    for (std::size_t set = 0; set < used.size(); ++set) {
      if ((set >> result.jobs[job].partition & 1U) == 0) continue;
      used[set] = starts ? used[set] + cpus : used[set] - cpus;
      if (used[set] > cpus_of_set[set]) FAIL() << "job " << job << " has no room at " << time;
    }
  }
}

}  // namespace shunt::testing
