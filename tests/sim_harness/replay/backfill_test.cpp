#include <map>

#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"
#include "sim_harness/replay/simulation.hpp"
#include "tests/support/replay_cases.hpp"

namespace shunt::sim {
namespace {

/// Gives each job some of its partitions, in any order.
class RandomLists : public BackfillScheduler {
 public:
  RandomLists(Simulation& simulation, bool backfill, std::uint64_t seed)
      : BackfillScheduler(simulation, backfill), replay_(simulation), random_(~seed) {}

  void enqueue(const WaitingJob& waiting) override {
    const PartitionList eligible = replay_.listed(waiting.job);
    PartitionList list;
    for (std::size_t draws = 1 + random_.below(4); draws > 0; --draws) {
      list.push_back(eligible[random_.below(eligible.size())]);
    }
    BackfillScheduler::enqueue(replay_.reassign(waiting.job, list, "at random"));
  }

 private:
  Simulation& replay_;
  Random random_;
};

ReplayResult replay_with_random_lists(const testing::ReplayCase& test, bool backfill) {
  return test.replay({.scheduler = [&](Simulation& simulation) {
    return std::make_unique<RandomLists>(simulation, backfill, test.config.seed);
  }});
}

double stretched_limit(const Scenario& scenario, const ReplayResult& result, JobIndex job) {
  double slowest = 1;
  for (const PartitionIndex p : result.lists[result.jobs[job].list]) {
    slowest = std::min(slowest, scenario.machine.partitions[p].speed);
  }
  return scenario.trace.jobs[job].limit / slowest;
}

/// The scheduling rule with no shortcuts and none of the engine's parts. It takes only the lists
/// from the engine's result.
class PlainRule {
 public:
  PlainRule(const Scenario& scenario, const ReplayResult& routed, bool backfill)
      : scenario_(scenario), routed_(routed), backfill_(backfill) {
    std::vector<JobIndex> waiting;
    for (const TraceJob& job : scenario.trace.jobs) instants_.insert(job.submit);
    JobIndex arrived = 0;
    while (!instants_.empty()) {
      now_ = instants_.extract(instants_.begin()).value();
      std::erase_if(running_, [&](const RunningJob& job) { return job.end == now_; });
      while (arrived < routed.jobs.size() && scenario.trace.jobs[arrived].submit == now_) {
        waiting.push_back(arrived++);
      }
      reserved_.clear();
      std::erase_if(waiting, [&](JobIndex job) { return try_to_start(job); });
    }
  }

  std::map<JobIndex, std::pair<double, PartitionIndex>> starts;

 private:
  /// If the running jobs last until their limits.
  std::uint32_t idle_at(double time, PartitionIndex partition) const {
    std::uint32_t idle = scenario_.machine.groups[partition].cpus;
    for (const RunningJob& job : running_) {
      if (job.partition == partition && job.deadline > time) idle -= job.cpus;
    }
    return idle;
  }

  Reservation reserve(PartitionIndex partition, std::uint32_t cpus) const {
    double time = kNever;
    for (const RunningJob& job : running_) {
      if (idle_at(job.deadline, partition) >= cpus) time = std::min(time, job.deadline);
    }
    return {time, idle_at(time, partition) - cpus};
  }

  bool try_to_start(JobIndex job) {
    const PartitionList& list = routed_.lists[routed_.jobs[job].list];
    const std::uint32_t cpus = scenario_.trace.jobs[job].cpus;
    for (const PartitionIndex p : list) {
      if (cpus > idle_at(now_, p)) continue;
      const double deadline = now_ + stretched_limit(scenario_, routed_, job);
      if (const auto reserved = reserved_.find(p); reserved != reserved_.end()) {
        const bool outlasts = deadline > reserved->second.time;
        if (!backfill_ || (outlasts && cpus > reserved->second.spare)) continue;
        if (outlasts) reserved->second.spare -= cpus;
      }
      running_.push_back({now_ + scenario_.run_time(job, p), deadline, job, cpus, p});
      instants_.insert(running_.back().end);
      starts[job] = {now_, p};
      return true;
    }
    for (const PartitionIndex p : list) {
      if (!reserved_.contains(p)) reserved_[p] = reserve(p, cpus);
    }
    return false;
  }

  const Scenario& scenario_;
  const ReplayResult& routed_;
  bool backfill_;
  double now_ = 0;
  std::set<double> instants_;
  std::vector<RunningJob> running_;
  std::map<PartitionIndex, Reservation> reserved_;
};

/// Once a job is the oldest that waits, it starts by the last limit of the jobs then running.
void expect_no_starvation(const Scenario& scenario, const ReplayResult& result) {
  double older_started = 0;
  for (JobIndex job = 0; job < result.jobs.size(); ++job) {
    const double oldest_from = std::max(older_started, scenario.trace.jobs[job].submit);
    double promised = oldest_from;
    for (JobIndex other = 0; other < result.jobs.size(); ++other) {
      const double start = result.jobs[other].start;
      const bool ahead = other < job || start < oldest_from;
      if (ahead && start + scenario.run_time(other, result.jobs[other].partition) > oldest_from) {
        promised = std::max(promised, start + stretched_limit(scenario, result, other));
      }
    }
    ASSERT_LE(result.jobs[job].start, promised) << "job " << job;
    older_started = std::max(older_started, result.jobs[job].start);
  }
}

class Backfill : public ::testing::TestWithParam<bool> {};

TEST_P(Backfill, StartsEveryJobWhenAndWhereThePlainRuleDoes) {
  for (std::uint64_t seed = 1; seed < 100; ++seed) {
    const testing::ReplayCase test = testing::random_case(seed, false);
    const ReplayResult result = replay_with_random_lists(test, GetParam());
    const PlainRule plain(test.scenario, result, GetParam());
    for (JobIndex job = 0; job < result.jobs.size(); ++job) {
      ASSERT_EQ(std::pair(result.jobs[job].start, PartitionIndex{result.jobs[job].partition}),
                plain.starts.at(job))
          << "seed " << seed << ", job " << job;
    }
  }
}

TEST_P(Backfill, NeverOverfillsSharedCpusOrStarvesAJob) {
  for (std::uint64_t seed = 1; seed < 300 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const testing::ReplayCase test = testing::random_case(seed, true);
    const ReplayResult result = replay_with_random_lists(test, GetParam());
    testing::expect_feasible(test.scenario, result);
    expect_no_starvation(test.scenario, result);
  }
}

TEST_P(Backfill, TreatsTwoNamesForTheSameCpusAsOnePartition) {
  for (std::uint64_t seed = 1; seed < 100; ++seed) {
    testing::ReplayCase source = testing::random_case(seed, false);
    Config config{.policy = {"all-partitions"}};
    add_partition(config.cluster, "a", 10);
    const testing::ReplayCase one(config, source.scenario.trace.jobs);
    config.cluster.partitions.push_back({.name = "b", .groups = {0}});
    const testing::ReplayCase two(config, source.scenario.trace.jobs);
    const ReplayOptions options{.backfill = GetParam()};
    ASSERT_EQ(one.starts(options), two.starts(options)) << "seed " << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Engine, Backfill, ::testing::Bool(),
                         [](const auto& test) { return test.param ? "Easy" : "Fcfs"; });

}  // namespace
}  // namespace shunt::sim
