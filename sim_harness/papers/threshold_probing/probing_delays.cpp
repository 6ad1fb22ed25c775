// The best response against the transfer delay: Figures 12 to 14, 19 and 20.
#include <fmt/core.h>

#include <map>

#include "sim_harness/papers/threshold_probing/probing_systems.hpp"

namespace shunt::reproduce::probing {
namespace {

/// Curves this close count as one: it is the accuracy that the paper claims for its model.
constexpr double kSameLine = 0.03;

/// By delay: the best mean response, as a fraction of that without sharing.
struct DelayCurve {
  DelayCurve(ProbingSystem system, const std::vector<double>& delays) : name(describe(system)) {
    for (const double delay : delays) {
      system.transfer_delay = delay;
      system = with_optimal_thresholds(system);
      at[delay] = solve_probing(system).mean_response / unshared_response(system.classes);
    }
  }

  std::string name;
  std::map<double, double> at;
};

/// The three algorithms on one system.
struct Rivals {
  Rivals(const ProbingSystem& system, const std::vector<double>& delays)
      : forward({Probing::forward, system.classes}, delays),
        reverse({Probing::reverse, system.classes}, delays),
        random({Probing::random, system.classes}, delays) {}

  double random_over(const DelayCurve& probing, double delay) const {
    return random.at.at(delay) / probing.at.at(delay);
  }

  DelayCurve forward;
  DelayCurve reverse;
  DelayCurve random;
};

std::string delay_figure(const std::string& title, DelayCurve Rivals::*probing,
                         std::initializer_list<const Rivals*> systems) {
  charts::Chart chart{title,
                      "At the optimal thresholds for each delay.",
                      {.label = "transfer delay (S)", .log = true},
                      {.label = "response / no sharing", .highest = 1}};
  for (const Rivals* rivals : systems) {
    const std::size_t style = chart.series.size() / 2;
    for (const DelayCurve* curve : {&(rivals->*probing), &rivals->random}) {
      const auto mark = curve == &rivals->random ? charts::Mark::dashed_line : charts::Mark::line;
      chart.series.push_back({curve->name, {}, mark, style});
      for (const auto& [delay, ratio] : curve->at)
        chart.series.back().points.push_back({delay, ratio});
    }
  }
  return charts::render(chart);
}

}  // namespace

void vary_delay(const Effort& effort, Findings& findings) {
  const auto delays = effort.pick<std::vector<double>>(
      {0.01, 0.1, 1, 5, 20, 100}, {0.01, 0.03, 0.1, 0.3, 1, 2, 3, 5, 10, 20, 50, 100});
  const Rivals unlike(unequal_loads({}, 0.9, 0.1, 0), delays);
  const Rivals alike(unequal_loads({}, 0.9, 0.7, 0), delays);
  const Rivals between(unequal_loads({}, 0.7, 0.3, 0), delays);
  const Rivals even(unequal_loads({}, 0.5, 0.5, 0), delays);
  const Rivals slow(unequal_speeds({}, 0.2, 0), delays);
  const Rivals brisk(unequal_speeds({}, 0.8, 0), delays);
  findings.figures.insert(
      findings.figures.end(),
      {delay_figure("Figure 12: Forward, unequal loads", &Rivals::forward, {&unlike, &alike}),
       delay_figure("Figure 13: Reverse, unequal loads", &Rivals::reverse, {&unlike, &alike}),
       delay_figure("Figure 14: a total load of 0.5", &Rivals::forward, {&even, &between, &unlike}),
       delay_figure("Figure 19: Forward, unequal speeds", &Rivals::forward, {&slow, &brisk}),
       delay_figure("Figure 20: Reverse, unequal speeds", &Rivals::reverse, {&slow, &brisk})});

  const auto forward_lead = [](const Rivals& rivals, double delay) {
    return rivals.random_over(rivals.forward, delay);
  };
  const auto reverse_lead = [](const Rivals& rivals, double delay) {
    return rivals.random_over(rivals.reverse, delay);
  };
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"Figure 12", "Random / Forward, loads 0.9 and 0.1, delay 1"}.is_at_least(
           1, forward_lead(unlike, 1)),
       Claim{"Figure 12", "that lead at delay 0.1: like loads against unlike"}.is_at_least(
           1, forward_lead(alike, 0.1) / forward_lead(unlike, 0.1)),
       Claim{"Figure 12", "no lead: Random / Forward, loads 0.9 and 0.7, delay 5"}.is_near(
           1, forward_lead(alike, 5), kSameLine),
       Claim{"Figure 14", "gain at delay 100, loads 0.9 and 0.1"}.is_near(
           0.1, 1 - unlike.forward.at.at(100), 0.1),
       Claim{"Figure 13", "Random / Reverse, loads 0.9 and 0.1, delay 0.1"}.is_at_most(
           1, reverse_lead(unlike, 0.1)),
       Claim{"Figure 13", "Random / Reverse, loads 0.9 and 0.7, delay 0.1"}.is_at_least(
           1, reverse_lead(alike, 0.1)),
       Claim{"Figure 14", "delay 1: loads 0.7 and 0.3 lie between the others"}.is_between(
           unlike.forward.at.at(1), even.forward.at.at(1), between.forward.at.at(1)),
       Claim{"Figure 14", "no gain: loads 0.5 and 0.5, delay 5"}.is_near(1, even.forward.at.at(5),
                                                                         kSameLine),
       Claim{"Figure 14", "no gain: loads 0.7 and 0.3, delay 20"}.is_near(
           1, between.forward.at.at(20), kSameLine),
       Claim{"Figure 19", "delay 1: speed 0.2 against speed 0.8"}.is_at_most(
           1, slow.forward.at.at(1) / brisk.forward.at.at(1)),
       Claim{"Figure 19", "Random / Forward, speed 0.2, delay 0.1"}
           .is_near(1.55, forward_lead(slow, 0.1), 0.05)
           .unexplained(kSameTrend, 1.426, 1.429),
       Claim{"Figure 19", "Random / Forward, speed 0.2, delay 5"}.is_near(
           1.055, forward_lead(slow, 5), 0.02),
       Claim{"Figure 20", "Random / Reverse, speed 0.2, delay 0.1"}.is_at_least(
           1, reverse_lead(slow, 0.1)),
       Claim{"Figure 20", "that lead: speed 0.2 against speed 0.8"}.is_at_least(
           1, reverse_lead(slow, 0.1) / reverse_lead(brisk, 0.1))});
}

}  // namespace shunt::reproduce::probing
