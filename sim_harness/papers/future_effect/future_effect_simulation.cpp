#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "policy_core/queueing/future_effect.hpp"
#include "sim_harness/papers/common/hosts.hpp"
#include "sim_harness/papers/future_effect/beam_search.hpp"
#include "sim_harness/papers/future_effect/local_search.hpp"

namespace shunt::reproduce::future {
namespace {

constexpr std::array kSpeeds{4.0, 2.0, 1.0};
constexpr double kMeanService = 100;

/// The paper's algorithms 1 to 6.
enum Algorithm : std::size_t {
  kBySpeed,
  kBuzenChen,
  kSoonest,
  kFuture,
  kSimple,
  kIdeal,
  kAlgorithms
};
constexpr std::array<const char*, kIdeal> kPolicies{
    "proportional", "min-mean", "soonest-completion", "future-cost", "future-cost-simple"};

std::size_t runs_for(const Effort& effort) { return effort.pick<std::size_t>(4, 6); }
std::size_t jobs_for(const Effort& effort) { return effort.pick<std::size_t>(3000, 24'000); }
std::size_t search_width(const Effort& effort) { return effort.pick<std::size_t>(12, 32); }

std::vector<PartitionIndex> hosts_in(const sim::ReplayResult& result) {
  std::vector<PartitionIndex> hosts(result.jobs.size());
  std::ranges::transform(result.jobs, hosts.begin(), &sim::JobOutcome::partition);
  return hosts;
}

/// Every algorithm at one load, on the same arrivals.
class Contest {
 public:
  Contest(const Effort& effort, const Distribution& service, double load) {
    const Hosts hosts(kSpeeds);
    estimates_ = replicate(effort, runs_for(effort), [&](std::uint64_t seed) {
      const sim::Scenario scenario = hosts.arrivals(service, load, jobs_for(effort), seed);
      const auto improved = [&](std::vector<PartitionIndex> start) {
        return mean_response(scenario,
                             hosts.follow(scenario, improve_by_moves(scenario, std::move(start))));
      };
      double ideal = improved(beam_search(scenario, search_width(effort)));
      std::vector<double> values;
      values.reserve(kAlgorithms * (kAlgorithms + 1));
      for (const char* policy : kPolicies) {
        const sim::ReplayResult result = hosts.route(scenario, {policy});
        if (values.size() == kSoonest) ideal = std::min(ideal, improved(hosts_in(result)));
        values.push_back(mean_response(scenario, result));
      }
      values.push_back(ideal);
      // Ratios within a run are far more precise than the ratio of two means.
      for (std::size_t pair = 0; pair < kAlgorithms * kAlgorithms; ++pair) {
        values.push_back(values[pair / kAlgorithms] / values[pair % kAlgorithms]);
      }
      return values;
    });
  }

  Estimate completion(std::size_t algorithm) const { return estimates_[algorithm]; }
  Estimate ratio(Algorithm one, Algorithm other) const {
    return estimates_[(one + 1) * kAlgorithms + other];
  }

 private:
  std::vector<Estimate> estimates_;
};

/// Draws the figure, and returns the contests at loads 0.1 to 0.9.
std::vector<Contest> run_curves(const Effort& effort, const Distribution& service,
                                const std::string& title, std::vector<std::string>& figures) {
  const std::vector<double> loads = even_steps(0.1, 0.9, effort.pick(4, 8));
  std::vector<Contest> contests;
  contests.reserve(loads.size());
  for (const double load : loads) contests.emplace_back(effort, service, load);
  charts::Chart chart{
      .title = title, .x = {"load"}, .y = {.label = "mean completion time", .log = true}};
  for (std::size_t algorithm = 0; algorithm < kAlgorithms; ++algorithm) {
    charts::Series series{
        .name = fmt::format("{} {}", algorithm + 1,
                            algorithm == kIdeal ? "ideal (search)" : kPolicies[algorithm]),
        .mark = charts::Mark::line_and_dots};
    for (std::size_t i = 0; i < loads.size(); ++i) {
      series.points.push_back(point_at(loads[i], contests[i].completion(algorithm)));
    }
    chart.series.push_back(std::move(series));
  }
  figures.push_back(render(chart));
  return contests;
}

/// The ratio at the load where it is lowest, and where it is highest.
std::ranges::minmax_result<Estimate> extremes(std::span<const Contest> contests, Algorithm one,
                                              Algorithm other) {
  std::vector<Estimate> ratios;
  for (const Contest& contest : contests) ratios.push_back(contest.ratio(one, other));
  return std::ranges::minmax(ratios, {}, &Estimate::value);
}

void check_constant_service(const Effort& effort, Findings& findings) {
  const std::vector<Contest> contests = run_curves(
      effort, Constant{kMeanService}, "Figure 2: constant service, speeds 4:2:1", findings.figures);
  const auto claim = [](const char* what) { return Claim{"Figure 2", what}; };
  findings.claims.insert(findings.claims.end(),
                         {
                             claim("1 is poor at every load: least ratio to 3")
                                 .is_at_least(1.25, extremes(contests, kBySpeed, kSoonest).min),
                             claim("3 does well at load 0.1: ratio to ideal")
                                 .is_between(1, 1.01, contests.front().ratio(kSoonest, kIdeal)),
                             claim("3 falls behind at load 0.9: ratio to 4")
                                 .is_at_least(1.02, contests.back().ratio(kSoonest, kFuture)),
                             claim("4 is very close to ideal: highest ratio")
                                 .is_between(1, 1.05, extremes(contests, kFuture, kIdeal).max),
                             claim("5 is very close to ideal: highest ratio")
                                 .is_between(1, 1.05, extremes(contests, kSimple, kIdeal).max),
                             claim("5 is all but equal to 4: highest ratio")
                                 .is_between(0.98, 1.02, extremes(contests, kSimple, kFuture).max),
                             claim("5 is all but equal to 4: lowest ratio")
                                 .is_between(0.98, 1.02, extremes(contests, kSimple, kFuture).min),
                         });
}

void check_exponential_service(const Effort& effort, Findings& findings) {
  const std::vector<Contest> contests =
      run_curves(effort, Exponential{kMeanService}, "Figure 4: exponential service, speeds 4:2:1",
                 findings.figures);
  const auto claim = [](const char* what) { return Claim{"Figure 4", what}; };
  const Contest& middle = contests[contests.size() / 2];
  findings.claims.insert(
      findings.claims.end(),
      {
          claim("2 is worse at every load: least ratio to 3")
              .is_at_least(1, extremes(contests, kBuzenChen, kSoonest).min),
          claim("4 is nearly 3 at load 0.5: ratio")
              .is_between(0.9, 1.1, middle.ratio(kFuture, kSoonest)),
          claim("4 is nearly 3 at load 0.9: ratio")
              .is_between(0.9, 1.1, contests.back().ratio(kFuture, kSoonest)),
          claim("5 is nearly 3: highest ratio")
              .is_between(0.9, 1.1, extremes(contests, kSimple, kSoonest).max),
          claim("5 is nearly 3: lowest ratio")
              .is_between(0.9, 1.1, extremes(contests, kSimple, kSoonest).min),
          claim("3 is nearly ideal at load 0.5: ratio")
              .is_between(1, 1.1, middle.ratio(kSoonest, kIdeal)),
          claim("3 is nearly ideal at load 0.9: ratio")
              .is_between(1, 1.1, contests.back().ratio(kSoonest, kIdeal))
              .paper_errs("The paper's ideal is not the best. Moving one job at a time finds an "
                          "assignment that algorithm 3 trails by about a fifth, and the true ideal "
                          "can only be lower.",
                          1.15, 1.3),
      });
}

// Figure 3.
constexpr double kLoad = 0.7;
constexpr double kService = kMeanService / kSpeeds[0];
constexpr double kBucketWidth = 10;
constexpr std::size_t kBuckets = 6;

double predicted_cost(double backlog) {
  const FutureWeights weights = future_weights(kLoad, 1);
  return weights.service * kService + weights.backlog * backlog;
}

/// What a job on the fastest server adds to all completion times, by the backlog that it finds;
/// then the mean of that over the prediction, and over the job's own completion time.
std::vector<Estimate> extra_costs(const Effort& effort, const PolicyChoice& policy) {
  const Hosts hosts(kSpeeds);
  return replicate(effort, runs_for(effort), [&](std::uint64_t seed) {
    const sim::Scenario scenario = hosts.arrivals(Constant{kMeanService}, kLoad, 24'000, seed);
    const sim::ReplayResult result = hosts.route(scenario, policy);
    std::vector<double> waits;
    for (std::size_t job = 0; job < result.jobs.size(); ++job) {
      if (result.jobs[job].partition == 0)
        waits.push_back(result.jobs[job].start - scenario.trace.jobs[job].submit);
    }
    std::vector<double> sums(kBuckets);
    std::vector<double> counts(kBuckets);
    double total = 0;
    for (std::size_t job = 0; job < waits.size(); ++job) {
      double cost = waits[job] + kService;
      // Without this job each later one would start earlier, by no more than it waited.
      double earlier = kService;
      for (std::size_t later = job + 1; later < waits.size() && earlier > 0; ++later) {
        cost += earlier = std::min(earlier, waits[later]);
      }
      total += cost;
      const auto bucket = static_cast<std::size_t>(std::round(waits[job] / kBucketWidth));
      if (bucket >= kBuckets) continue;
      sums[bucket] += cost;
      counts[bucket] += 1;
    }
    std::ranges::transform(sums, counts, sums.begin(), std::divides{});
    const auto jobs = static_cast<double>(waits.size());
    const double mean_wait = std::reduce(waits.begin(), waits.end()) / jobs;
    sums.insert(sums.end(),
                {total / jobs / predicted_cost(mean_wait), total / jobs / (mean_wait + kService)});
    return sums;
  });
}

void check_extra_cost(const Effort& effort, Findings& findings) {
  const auto costs = extra_costs(effort, {"future-cost", {{"load", fmt::format("{}", kLoad)}}});
  findings.remarks.push_back(fmt::format(
      "For Figure 3, algorithm 4 and the prediction take every server to have the caption's load "
      "of "
      "0.7. Where algorithm 4 learns each server's own, as in Figures 2 and 4, the whole cost is "
      "only {:.1f} times the job's own.",
      extra_costs(effort, {"future-cost"}).back().value));
  const std::vector<double> backlogs = even_steps(0, kBucketWidth * (kBuckets - 1), kBuckets - 1);
  charts::Series simulated{.name = "simulated", .mark = charts::Mark::dots};
  for (std::size_t i = 0; i < kBuckets; ++i)
    simulated.points.push_back(point_at(backlogs[i], costs[i]));
  findings.figures.push_back(render(charts::Chart{
      .title = "Figure 3: what a job on the fastest server costs, load 0.7",
      .x = {"backlog that it finds"},
      .y = {.label = "increase in all completion times", .lowest = 0},
      .series = {curve("equation 4", backlogs, predicted_cost), simulated,
                 curve(
                     "its own completion time", backlogs, [&](double w) { return w + kService; },
                     charts::Mark::dashed_line)}}));
  findings.claims.push_back(
      Claim{"Figure 3", "equation 4 fits: simulated cost / predicted"}.is_between(0.8, 1.25,
                                                                                  costs[kBuckets]));
  findings.claims.push_back(Claim{"Figure 3", "whole cost / the job's own is about 3"}.is_between(
      2.5, 3.5, costs[kBuckets + 1]));
}

/// For the shortest 5%, all, and the longest 5% of the jobs, the fraction on each server; then each
/// server's mean job size over that of all jobs.
std::vector<double> split_by_size(const sim::Scenario& scenario, const sim::ReplayResult& result) {
  std::vector<std::pair<double, PartitionIndex>> jobs;
  for (std::size_t job = 0; job < result.jobs.size(); ++job) {
    jobs.emplace_back(scenario.trace.jobs[job].run, result.jobs[job].partition);
  }
  std::ranges::sort(jobs);
  const std::span all(jobs);
  std::vector<double> values;
  for (const auto group : {all.first(all.size() / 20), all, all.last(all.size() / 20)}) {
    for (PartitionIndex host = 0; host < kSpeeds.size(); ++host) {
      const auto there =
          std::ranges::count(group, host, [](const auto& job) { return job.second; });
      values.push_back(static_cast<double>(there) / static_cast<double>(group.size()));
    }
  }
  std::array<double, kSpeeds.size()> work{};
  for (const auto& [run, host] : jobs) work[host] += run;
  for (PartitionIndex host = 0; host < kSpeeds.size(); ++host) {
    values.push_back(work[host] / std::reduce(work.begin(), work.end()) /
                     values[kSpeeds.size() + host]);
  }
  return values;
}

void check_split(const Effort& effort, Findings& findings) {
  constexpr std::array kRows{"shortest 5%", "all jobs", "longest 5%", "relative mean size"};
  constexpr std::array kPrinted{0.28, 0.35, 0.37, 0.50, 0.31, 0.19,
                                0.72, 0.22, 0.06, 1.19, 0.90, 0.67};
  const Hosts hosts(kSpeeds);
  const auto split = replicate(effort, effort.pick(6, 24), [&](std::uint64_t seed) {
    const sim::Scenario scenario = hosts.arrivals(Exponential{kMeanService}, 0.9, 24'000, seed);
    const auto start = hosts_in(hosts.route(scenario, {kPolicies[kSimple]}));
    return split_by_size(scenario, hosts.follow(scenario, improve_by_moves(scenario, start)));
  });
  charts::BarChart chart{.title = "The searched assignment's split by job size, load 0.9",
                         .y = {.label = "jobs", .unit = charts::Unit::percent},
                         .series = {{"speed 4"}, {"speed 2"}, {"speed 1"}}};
  for (std::size_t i = 0; i < kPrinted.size(); ++i) {
    const std::size_t row = i / kSpeeds.size();
    const std::size_t host = i % kSpeeds.size();
    // The table is of one run, and this is about how far such runs stray from their mean.
    const double scatter = row == 1 ? 0.02 : 0.05;
    findings.claims.push_back(
        Claim{"Split", fmt::format("{}, server {}", kRows[row], host + 1)}.is_near(
            kPrinted[i], split[i], scatter / kPrinted[i]));
    if (row + 1 == kRows.size()) continue;
    if (host == 0) chart.categories.emplace_back(kRows[row]);
    chart.series[host].bars.push_back({split[i].value, point_at(0, split[i]).error});
  }
  findings.figures.push_back(render(chart));
}

}  // namespace

void simulate(const Effort& effort, Findings& findings) {
  check_constant_service(effort, findings);
  check_extra_cost(effort, findings);
  check_exponential_service(effort, findings);
  check_split(effort, findings);
}

}  // namespace shunt::reproduce::future
