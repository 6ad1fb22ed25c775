// The mean response over all jobs: Figures 2 to 5, 13 and 14.
#include <fmt/core.h>

#include "sim_harness/papers/taxonomy/closed_forms.hpp"
#include "sim_harness/papers/taxonomy/message_overhead.hpp"
#include "sim_harness/papers/taxonomy/taxonomy_figure.hpp"

namespace shunt::reproduce::sharing {
namespace {

charts::Axis relative_axis(bool log = false) {
  return {.label = "mean response / FCFS", .log = log};
}

void balanced_loads(const Effort& effort, Findings& findings) {
  Figure absolute("Figure 2", "2 equal sources, 3 servers", {"load"}, {"mean response"});
  Figure relative("Figure 3", "the same, relative to FCFS", {"load"}, relative_axis());
  for (const double load :
       effort.pick<std::vector<double>>({0.4, 0.8}, {0.2, 0.4, 0.6, 0.8, 0.9})) {
    const Comparison comparison(effort, {load});
    for (const Algorithm& algorithm :
         {kShortestJob, kFcfs, kShortestQueue, kIdleFirst, kCyclicSplitting, kRandomSplitting}) {
      const Estimate ratio = comparison.overall(algorithm);
      const double fcfs = taxonomy::fcfs_response(3, load);
      relative.add(load, algorithm, ratio);
      absolute.add(load, algorithm, ratio / (1 / fcfs));
    }
    if (load != 0.8) continue;
    for (const Algorithm& algorithm :
         {kLimited, kGated, kExhaustive, kRandomService, kLongestQueue}) {
      findings.claims.push_back(relative.claim(fmt::format("at 0.8, {} / FCFS", algorithm.name))
                                    .is_near(1, comparison.overall(algorithm), 0.01));
    }
  }
  for (const double load : {0.4, 0.8}) {
    findings.claims.insert(
        findings.claims.end(),
        {absolute.rises(load, {kShortestJob, kFcfs, kShortestQueue}),
         absolute.rises(load, {kShortestQueue, kCyclicSplitting, kRandomSplitting})});
  }
  findings.claims.push_back(
      absolute.rises(0.8, {kShortestQueue, kIdleFirst, kCyclicSplitting})
          .noting("Not drawn in the paper, but implied by Table I's levels."));
  findings.figures.insert(findings.figures.end(), {absolute.render(), relative.render()});
}

void unbalanced_loads(const Effort& effort, Findings& findings) {
  Figure figure("Figure 4", "one source has 3/4 of the jobs", {"load"}, relative_axis(true));
  for (const double load :
       effort.pick<std::vector<double>>({0.2, 0.4}, {0.1, 0.2, 0.3, 0.4, 0.6, 0.8})) {
    const Comparison comparison(effort, {load, {0.75, 0.25}});
    for (const Algorithm& algorithm : {kGated, kShortestQueue, kCyclicSplitting, kRandomSplitting,
                                       kRepartitioned, kServerPartition}) {
      const bool saturated = algorithm.first_group == 1 && 0.75 * 3 * load >= 1;
      if (!saturated) figure.add(load, algorithm, comparison.overall(algorithm));
    }
  }
  const Estimate balanced = Comparison(effort, {0.4}).overall(kCyclicSplitting);
  findings.claims.insert(
      findings.claims.end(),
      {figure.rises(0.4, {kRepartitioned, kRandomSplitting, kServerPartition}),
       figure.claim("at 0.4, gated cyclic service / FCFS").is_near(1, figure.at(0.4, kGated), 0.01),
       figure.claim("at 0.4, cyclic splitting / the same with equal sources")
           .is_near(1, figure.at(0.4, kCyclicSplitting) / balanced, 0.05)});
  findings.figures.push_back(figure.render());
}

void service_variability(const Effort& effort, Findings& findings) {
  Figure figure("Figure 5", "variable service, at load 0.8",
                {"coefficient of variation of the service time"}, relative_axis());
  const std::map<double, Distribution> services{
      {0, Constant{1}}, {1, Exponential{1}}, {kVariableService.variation, kVariableService}};
  for (const auto& [variation, service] : services) {
    const Comparison comparison(effort, {.service = service}, 2);
    for (const Algorithm& algorithm :
         {kLimited, kLongestQueue, kCyclicSplitting, kRandomSplitting}) {
      figure.add(variation, algorithm, comparison.overall(algorithm));
    }
  }
  for (const Algorithm& algorithm : {kLimited, kLongestQueue}) {
    findings.claims.push_back(figure.claim(fmt::format("at 2, {} / FCFS", algorithm.name))
                                  .is_near(1, figure.at(2, algorithm), 0.02));
  }
  for (const Algorithm& algorithm : {kCyclicSplitting, kRandomSplitting}) {
    findings.claims.push_back(figure.claim(fmt::format("{} degrades: at 2 / at 0", algorithm.name))
                                  .is_at_least(1.2, figure.change(algorithm, 0, 2)));
  }
  findings.figures.push_back(figure.render());
}

constexpr Algorithm kBatchService{"cyclic service in batches", "all-partitions", "cyclic-batch"};

void add_with_overhead(Figure& figure, double x, const Effort& effort, double load,
                       double overhead) {
  for (const bool splitting : {true, false}) {
    const Algorithm& algorithm = splitting ? kCyclicSplitting : kBatchService;
    const auto run = [&](std::uint64_t seed) {
      Trial trial(algorithm, {load}, effort.pick(3'000, 20'000), seed);
      std::vector<double> delivered;
      if (overhead > 0) {
        trial.options.scheduler = splitting
                                      ? sim::cyclic_splitting_with_overhead(overhead, delivered)
                                      : sim::cyclic_service_with_overhead(overhead, delivered);
      }
      const sim::ReplayResult result = trial.replay();
      return trial.responses(result, delivered);
    };
    figure.add(x, algorithm, replicate(effort, effort.pick(4, 8), run)[0]);
  }
}

}  // namespace

void compare_over_all_jobs(const Effort& effort, Findings& findings) {
  balanced_loads(effort, findings);
  unbalanced_loads(effort, findings);
  service_variability(effort, findings);
}

void compare_with_overhead(const Effort& effort, Findings& findings) {
  const charts::Axis response{.label = "mean response", .log = true};
  Figure by_overhead("Figure 13", "message overhead, at load 0.5", {"time per read or write"},
                     response);
  for (const double overhead : {0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.45}) {
    add_with_overhead(by_overhead, overhead, effort, 0.5, overhead);
  }
  Figure by_load("Figure 14", "an overhead of 0.1", {"load"}, response);
  for (const double load : {0.1, 0.2, 0.4, 0.6, 0.7, 0.8}) {
    add_with_overhead(by_load, load, effort, load, 0.1);
  }
  findings.claims.insert(findings.claims.end(),
                         {by_overhead.rises(0, {kBatchService, kCyclicSplitting}),
                          by_overhead.rises(0.2, {kCyclicSplitting, kBatchService}),
                          by_overhead.rises(0.45, {kBatchService, kCyclicSplitting}),
                          by_load.rises(0.2, {kCyclicSplitting, kBatchService}),
                          by_load.rises(0.8, {kBatchService, kCyclicSplitting})});
  findings.figures.insert(findings.figures.end(), {by_overhead.render(), by_load.render()});
}

}  // namespace shunt::reproduce::sharing
