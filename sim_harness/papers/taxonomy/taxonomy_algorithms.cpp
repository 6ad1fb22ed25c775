#include "sim_harness/papers/taxonomy/taxonomy_algorithms.hpp"

#include <cmath>
#include <mutex>

#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/papers/taxonomy/paper_disciplines.hpp"

namespace shunt::reproduce::sharing {
namespace {

std::size_t runs_for(const Effort& effort) { return effort.pick(4, 8); }

Config config_for(const Algorithm& algorithm, const System& system, std::uint64_t seed) {
  Config config{.policy = {std::string(algorithm.policy)}, .poll_interval = Seconds{0}};
  config.seed = ~seed * 3;  // Unrelated to the workload's draws.
  std::vector<std::size_t> groups(system.servers, 1);
  if (algorithm.first_group > 0) {
    groups = {algorithm.first_group, system.servers - algorithm.first_group};
  }
  for (const std::size_t servers : groups) {
    add_partition(config.cluster, std::to_string(config.cluster.partitions.size()),
                  static_cast<std::uint32_t>(servers));
  }
  if (algorithm.policy == "by-source") {
    Setting homes{.key = "homes", .kind = Setting::Kind::mapping};
    for (std::size_t source = 0; source < system.source_shares.size(); ++source) {
      homes.children.push_back(
          {std::to_string(source + 1), std::to_string(source % groups.size())});
    }
    config.policy.parameters = {homes};
  }
  return config;
}

sim::Trace trace_for(const System& system, std::size_t jobs, std::uint64_t seed) {
  sim::PoissonWorkload workload{system.service, system.source_shares, 1, jobs, seed};
  for (double& rate : workload.source_rates) {
    rate *= system.load * static_cast<double>(system.servers) / static_cast<double>(system.batch);
  }
  sim::Trace trace = sim::poisson_trace(workload);
  // The paper's batches have a fixed size: each arrival brings that many jobs.
  for (std::size_t job = jobs; job-- > 0;) {
    trace.jobs[job].submit = trace.jobs[job / system.batch].submit;
    trace.jobs[job].user = trace.jobs[job / system.batch].user;
  }
  return trace;
}

/// The first source has `share`. The rest goes to one other source, or evenly to all.
std::vector<std::vector<double>> loads_with(double share, std::size_t sources) {
  std::vector<double> even(sources, (1 - share) / static_cast<double>(sources - 1));
  even[0] = share;
  if (sources == 2) return {even};
  std::vector<double> mirrored(sources, share / static_cast<double>(sources - 1));
  mirrored[0] = 1 - share;
  return {even, mirrored, {share, 1 - share}};
}

}  // namespace

Trial::Trial(const Algorithm& algorithm, const System& system, std::size_t jobs, std::uint64_t seed)
    : config(config_for(algorithm, system, seed)),
      scenario(sim::prepare_scenario(trace_for(system, jobs, seed), config)),
      options(sim::options_in(sim::paper_disciplines(), algorithm.scheduler, seed)) {}

sim::ReplayResult Trial::replay() const { return sim::replay(scenario, config, options); }

std::vector<double> Trial::responses(const sim::ReplayResult& result,
                                     std::span<const double> ends) const {
  const std::vector<sim::TraceJob>& jobs = scenario.trace.jobs;
  std::vector<double> sums(scenario.trace.users.size());
  std::vector<double> counts(sums.size());
  for (std::size_t job = jobs.size() / 20; job < jobs.size(); ++job) {
    const double end = ends.empty() ? result.jobs[job].start + jobs[job].run : ends[job];
    if (end == sim::kNever) continue;
    for (const std::uint32_t group : {0U, jobs[job].user}) {
      sums[group] += end - jobs[job].submit;
      counts[group] += 1;
    }
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= std::max(1.0, counts[i]);
  return sums;
}

Comparison::Comparison(const Effort& effort, System system, double length)
    : effort_(effort),
      system_(std::move(system)),
      jobs_(static_cast<std::size_t>(length * effort.pick(5'000, 40'000))) {
  std::mutex mutex;
  replicate(effort, runs_for(effort), [&](std::uint64_t seed) {
    const Trial trial(kFcfs, system_, jobs_, seed);
    const double response = trial.responses(trial.replay())[0];
    const std::scoped_lock lock(mutex);
    return std::vector{fcfs_by_seed_[seed] = response};
  });
}

std::vector<Estimate> Comparison::relative(const Algorithm& algorithm,
                                           const std::vector<double>& shares) const {
  System system = system_;
  system.source_shares = shares;
  return replicate(effort_, runs_for(effort_), [&](std::uint64_t seed) {
    const Trial trial(algorithm, system, jobs_, seed);
    std::vector<double> responses = trial.responses(trial.replay());
    for (double& response : responses) response /= fcfs_by_seed_.at(seed);
    return responses;
  });
}

Estimate Comparison::overall(const Algorithm& algorithm) const {
  return relative(algorithm, system_.source_shares)[0];
}

Estimate Comparison::worst_source(const Algorithm& algorithm,
                                  const std::vector<double>& shares) const {
  if (!algorithm.sees_sources) return overall(algorithm);
  return std::ranges::max(relative(algorithm, shares), {}, &Estimate::value);
}

Estimate Comparison::q_factor(const Algorithm& algorithm) const {
  Estimate worst = worst_source(algorithm, system_.source_shares);
  const auto try_share = [&](double share) {
    bool is_worse = false;
    for (const auto& shares : loads_with(share, system_.source_shares.size())) {
      const Estimate found = worst_source(algorithm, shares);
      is_worse = is_worse || found.value > worst.value;
      if (found.value > worst.value) worst = found;
    }
    return is_worse;
  };
  if (algorithm.sees_sources) {
    // A coarse grid, and then a step to each side of its worst point. A rarer source than the first
    // would have too few jobs to measure.
    double worst_share = 0.5;
    for (const double share : {effort_.pick(0.02, 0.01), 0.2, 0.35}) {
      if (try_share(share)) worst_share = share;
    }
    for (const double share : {worst_share - 0.08, worst_share + 0.08}) {
      if (!effort_.quick && share > 0 && share < 0.5) try_share(share);
    }
  }
  return 1 / worst;
}

}  // namespace shunt::reproduce::sharing
