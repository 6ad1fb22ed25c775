// The worst-served source and the Q-factor: Figures 6 to 12.
#include <fmt/core.h>

#include "sim_harness/papers/taxonomy/taxonomy_figure.hpp"

namespace shunt::reproduce::sharing {
namespace {

charts::Axis worst_source_axis() { return {"worst source / FCFS"}; }

void load_distribution(const Effort& effort, Findings& findings, int number, double load) {
  Figure figure(fmt::format("Figure {}", number), fmt::format("two sources at load {}", load),
                {"the first source's share"}, worst_source_axis());
  const Comparison comparison(effort, {load}, 2);
  for (const double share : effort.pick<std::vector<double>>({0.05, 0.5}, {0.05, 0.2, 0.35, 0.5})) {
    for (const Algorithm& algorithm :
         {kGated, kLimited, kExhaustive, kLongestQueue, kShortestQueue, kCyclicSplitting}) {
      figure.add(share, algorithm, comparison.worst_source(algorithm, {share, 1 - share}));
    }
  }

  findings.claims.insert(findings.claims.end(),
                         {figure.rises(0.5, {kGated, kShortestQueue, kCyclicSplitting}),
                          figure.claim("cyclic splitting is almost flat: at 0.05 / at 0.5")
                              .is_near(1, figure.change(kCyclicSplitting, 0.5, 0.05), 0.1),
                          figure.claim("longest queue degrades rapidly: at 0.05 / at 0.5")
                              .is_at_least(1.5, figure.change(kLongestQueue, 0.5, 0.05))});
  findings.figures.push_back(figure.render());
}

Figure q_by_load(const Effort& effort, int number, const std::string& name,
                 const Distribution& service, const std::vector<double>& loads, double length = 1) {
  Figure figure(fmt::format("Figure {}", number), name + " service", {"load"}, {"Q-factor"});
  for (const double load : loads) {
    const Comparison comparison(effort, {.load = load, .service = service}, length);
    for (const Algorithm& algorithm : {kGated, kLimited, kExhaustive, kLongestQueue, kShortestQueue,
                                       kCyclicSplitting, kRandomSplitting}) {
      figure.add(load, algorithm, comparison.q_factor(algorithm));
    }
  }
  return figure;
}

void q_factors(const Effort& effort, Findings& findings) {
  const auto loads = effort.pick<std::vector<double>>({0.5, 0.8}, {0.3, 0.5, 0.8, 0.9});

  const Figure usual = q_by_load(effort, 8, "exponential", Exponential{1}, loads);
  const Figure constant = q_by_load(effort, 9, "constant", Constant{1}, loads);
  const Figure variable =
      q_by_load(effort, 10, "hyperexponential", kVariableService, loads, effort.pick(3, 1));
  for (const Figure* figure : {&usual, &constant, &variable}) {
    findings.claims.insert(
        findings.claims.end(),
        {figure->rises(0.8, {kRandomSplitting, kCyclicSplitting, kShortestQueue}),
         figure->rises(0.8, {kExhaustive, kLimited, kGated})});
    findings.figures.push_back(figure->render());
  }
  const auto kept = [&](const Algorithm& algorithm) {
    return variable.at(0.8, algorithm) / constant.at(0.8, algorithm);
  };
  findings.claims.insert(
      findings.claims.end(),
      {usual.rises(0.8, {kCyclicSplitting, kLimited}),
       usual.claim("longest queue degrades: at 0.8 / at 0.5")
           .is_at_most(1, usual.change(kLongestQueue, 0.5, 0.8)),
       Claim{"Figures 9, 10", "cyclic splitting: variable / constant service"}.is_at_most(
           1, kept(kCyclicSplitting)),
       Claim{"Figures 9, 10", "the same for gated cyclic service is higher"}.is_at_least(
           kept(kCyclicSplitting).value, kept(kGated)),
       Claim{"Footnote 3", "Q of shortest job at 0.8"}.is_at_least(
           1, Comparison(effort, {0.8}).q_factor(kShortestJob))});
}

void more_servers(const Effort& effort, Findings& findings) {
  Figure figure("Figure 11", "more servers, at load 0.8", {"servers"}, {"Q-factor"});
  for (const std::size_t servers : effort.pick<std::vector<std::size_t>>({3, 12}, {3, 6, 12, 24})) {
    const Comparison comparison(effort, {.servers = servers});
    for (const Algorithm& algorithm : {kLimited, kCyclicSplitting, kRandomSplitting}) {
      figure.add(static_cast<double>(servers), algorithm, comparison.q_factor(algorithm));
    }
  }
  const auto growth = [&](const Algorithm& algorithm) { return figure.change(algorithm, 3, 12); };
  findings.claims.insert(
      findings.claims.end(),
      {figure.claim("random splitting: 12 servers / 3").is_at_most(1, growth(kRandomSplitting)),
       figure.claim("cyclic splitting: 12 servers / 3").is_at_most(1, growth(kCyclicSplitting)),
       figure.claim("limited cyclic service: 12 servers / 3").is_at_least(1, growth(kLimited))});
  findings.figures.push_back(figure.render());
}

void batch_arrivals(const Effort& effort, Findings& findings) {
  Figure figure("Figure 12", "batches, at load 0.8", {"jobs in a batch"}, worst_source_axis());
  for (const std::size_t batch : effort.pick<std::vector<std::size_t>>({3, 12}, {3, 6, 12, 24})) {
    const Comparison comparison(effort, {.batch = batch}, 2);
    for (const Algorithm& algorithm : {kGated, kCyclicSplitting}) {
      figure.add(static_cast<double>(batch), algorithm,
                 comparison.worst_source(algorithm, {0.5, 0.5}));
    }
  }
  findings.claims.push_back(figure.rises(12, {kGated, kCyclicSplitting}));
  for (const Algorithm& algorithm : {kGated, kCyclicSplitting}) {
    findings.claims.push_back(
        figure.claim(fmt::format("{} loses nothing on FCFS: at 12 / at 3", algorithm.name))
            .is_at_most(1.1, figure.change(algorithm, 3, 12)));
  }
  findings.figures.push_back(figure.render());
}

}  // namespace

void compare_worst_sources(const Effort& effort, Findings& findings) {
  load_distribution(effort, findings, 6, 0.8);
  load_distribution(effort, findings, 7, 0.9);
  q_factors(effort, findings);
  more_servers(effort, findings);
  batch_arrivals(effort, findings);
}

}  // namespace shunt::reproduce::sharing
