#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/papers/threshold_probing/probing_systems.hpp"

namespace shunt::reproduce {
namespace probing {

namespace {

std::vector<ProbingSystem> systems_to_simulate(const Effort& effort, Probing algorithm) {
  std::vector<ProbingSystem> systems;
  for (const double delay : effort.pick<std::vector<double>>({1}, {0.1, 1, 10})) {
    systems.push_back(unequal_loads(algorithm, 0.9, 0.7, delay));
    systems.push_back(unequal_speeds(algorithm, 0.2, delay));
    if (effort.quick || algorithm == Probing::random) continue;
    systems.push_back(unequal_loads(algorithm, 0.9, 0.1, delay));
    systems.push_back(unequal_speeds(algorithm, 0.8, delay));
  }
  // The figures on the probe limit and on bias rest on the model too.
  ProbingSystem varied = unequal_loads(algorithm, 0.9, 0.1, 1);
  if (algorithm == Probing::forward) {
    varied.probe_limit = 4;
  } else {
    varied.classes[algorithm == Probing::reverse ? 0 : 1].probe_weight = 9;
  }
  systems.push_back(varied);
  return systems;
}

Claim compare_with_simulation(const Effort& effort, const ProbingSystem& system) {
  const Estimate simulated = replicate(effort, effort.pick(4, 6), [&](std::uint64_t seed) {
    return std::vector{simulated_response(system, effort.pick(30'000, 100'000), seed)};
  })[0];
  const bool equal_speeds = system.classes[1].service_time == 1;
  std::string name = fmt::format("{}, delay {}", describe(system), system.transfer_delay);
  if (system.probe_limit != ProbingSystem{}.probe_limit)
    name += fmt::format(", {} probes", system.probe_limit);
  if (system.classes[0].probe_weight != system.classes[1].probe_weight) name += ", biased";
  return Claim{equal_speeds ? "Section 4.1" : "Section 4.2", name}
      .is_near(solve_probing(system).mean_response, simulated, equal_speeds ? 0.03 : 0.05)
      .noting(
          "The paper prints no values, only that model and simulation are within about 3%, or 5% "
          "with unequal speeds. The paper's column holds our model's mean response, and ours the "
          "simulated one.");
}

}  // namespace

void check_model(const Effort& effort, Findings& findings) {
  charts::Chart chart{"Section 4: the model against simulation",
                      "Both kinds of heterogeneity, at the optimal thresholds, on 30 nodes.",
                      {"mean response in the model (S)"},
                      {"simulated (S)"}};
  charts::Series equal{"", {}, charts::Mark::dashed_line};
  for (const Probing algorithm : {Probing::forward, Probing::reverse, Probing::random}) {
    charts::Series dots{std::string(policy_of(algorithm)), {}, charts::Mark::dots};
    for (const ProbingSystem& system : systems_to_simulate(effort, algorithm)) {
      const Claim claim = compare_with_simulation(effort, with_optimal_thresholds(system));
      const double model = claim.paper_value.value_or(0);
      findings.claims.push_back(claim);
      dots.points.push_back(point_at(model, claim.ours));
      equal.points.push_back({model, model});
    }
    chart.series.push_back(dots);
  }
  std::ranges::sort(equal.points, {}, &charts::Point::x);
  chart.series.push_back(equal);
  findings.figures.push_back(charts::render(chart));
}

}  // namespace probing

Findings reproduce_threshold_probing(const Effort& effort) {
  Findings findings;
  findings.remarks = {
      "Figures 1 to 20 are missing from the scan, so the claims are those of the text. As in the "
      "paper, all but the first group come from the model. Delays and responses are in S, the mean "
      "service time of class 1; gains are fractions. Where the text has only words, such as "
      "'almost flat', the bound is ours.",
      "The printed matrices have wrong signs and subscripts, and the printed flow equations do not "
      "conserve jobs. Both are derived here from the states, so "
      "that rows sum to zero and jobs sent equal jobs received. The paper omits the models of "
      "Reverse and Random; they are derived the same way."};
  probing::check_model(effort, findings);
  probing::vary_probe_limit(findings);
  probing::vary_thresholds(findings);
  probing::vary_bias(findings);
  probing::vary_thresholds_with_unequal_speeds(findings);
  probing::vary_delay(effort, findings);
  return findings;
}

}  // namespace shunt::reproduce
