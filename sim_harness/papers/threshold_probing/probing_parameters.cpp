// The effects of the probe limit, the thresholds and biased probing: Figures 3 to 11 and 15 to 18.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sim_harness/papers/threshold_probing/probing_systems.hpp"

namespace shunt::reproduce::probing {
namespace {

using enum Probing;

constexpr std::array kDelays{0.1, 1.0, 10.0};
constexpr std::size_t kShort = 0;
constexpr std::size_t kMedium = 1;
constexpr std::size_t kLong = 2;

/// The mean response as one parameter varies, at each of kDelays.
class Sweep {
 public:
  using Response = std::function<double(ProbingSystem, double)>;

  /// `response` is given the system at its optimal thresholds, and one of `values`.
  Sweep(ProbingSystem system, const std::string& figure, const std::string& parameter,
        const std::vector<double>& values, const Response& response)
      : chart_{figure + ": " + describe(system), "", {parameter}, {"mean response (S)"}} {
    for (const double delay : kDelays) {
      system.transfer_delay = delay;
      optima_.push_back(with_optimal_thresholds(system));
      charts::Series curve{fmt::format("delay {} S", delay), {}, charts::Mark::line_and_dots};
      for (const double value : values)
        curve.points.push_back({value, response(optima_.back(), value)});
      chart_.series.push_back(curve);
    }
    chart_.y_guides = {{unshared_response(system.classes), "no sharing"},
                       {pooled_response(system.classes), "pooled"}};
  }

  double at(std::size_t delay, double value) const {
    return std::ranges::find(points(delay), value, &charts::Point::x)->y;
  }
  double gain(std::size_t delay, double from, double to) const {
    return 1 - at(delay, to) / at(delay, from);
  }
  double largest_gain(double from, double to) const {
    return std::max({gain(kShort, from, to), gain(kMedium, from, to), gain(kLong, from, to)});
  }
  charts::Point best(std::size_t delay) const {
    return std::ranges::min(points(delay), {}, &charts::Point::y);
  }
  double best_gain(std::size_t delay, double from) const {
    return gain(delay, from, best(delay).x);
  }
  double optimal_threshold(std::size_t delay, std::size_t node_class) const {
    return static_cast<double>(optima_[delay].classes[node_class].threshold);
  }
  const ProbingSystem& optimum(std::size_t delay) const { return optima_[delay]; }
  double unshared() const { return chart_.y_guides[0].value; }
  std::string figure() const { return charts::render(chart_); }

 private:
  const std::vector<charts::Point>& points(std::size_t delay) const {
    return chart_.series[delay].points;
  }

  charts::Chart chart_;
  std::vector<ProbingSystem> optima_;
};

Sweep sweep_probe_limit(Findings& findings, int figure, Probing algorithm, double second_load) {
  Sweep sweep(unequal_loads(algorithm, 0.9, second_load, 0), fmt::format("Figure {}", figure),
              "probe limit", {1, 2, 3, 4, 6, 10}, [](ProbingSystem system, double limit) {
                system.probe_limit = static_cast<std::size_t>(limit);
                return solve_probing(system).mean_response;
              });
  findings.figures.push_back(sweep.figure());
  return sweep;
}

Sweep sweep_threshold(Findings& findings, const std::string& figure, const ProbingSystem& base,
                      std::size_t node_class) {
  Sweep sweep(base, figure, fmt::format("threshold of class {}", node_class + 1),
              {0, 1, 2, 3, 4, 5, 6, 8, 10}, [&](ProbingSystem system, double threshold) {
                system.classes[node_class].threshold = static_cast<std::size_t>(threshold);
                return solve_probing(system).mean_response;
              });
  findings.figures.push_back(sweep.figure());
  return sweep;
}

Sweep sweep_bias(Findings& findings, const std::string& figure, Probing algorithm,
                 double second_load) {
  Sweep sweep(unequal_loads(algorithm, 0.9, second_load, 0), figure,
              "share of the probes that go to class 1", {0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 1},
              [](ProbingSystem system, double share) {
                system.classes[0].probe_weight = share;
                system.classes[1].probe_weight = 1 - share;
                return solve_probing(system).mean_response;
              });
  findings.figures.push_back(sweep.figure());
  return sweep;
}

}  // namespace

void vary_probe_limit(Findings& findings) {
  const Sweep unlike = sweep_probe_limit(findings, 3, forward, 0.1);
  const Sweep alike = sweep_probe_limit(findings, 4, forward, 0.7);
  const Sweep pull_unlike = sweep_probe_limit(findings, 5, reverse, 0.1);
  const Sweep pull_alike = sweep_probe_limit(findings, 6, reverse, 0.7);
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"Figure 3", "gain of 10 probes over 4"}.is_at_most(0.04, unlike.largest_gain(4, 10)),
       Claim{"Figure 3", "gain of 3 probes over 2"}.is_at_most(0.05, unlike.largest_gain(2, 3)),
       Claim{"Figure 4", "gain of 10 probes over 4"}.is_at_most(0.04, alike.largest_gain(4, 10)),
       Claim{"Figure 4", "gain of 3 probes over 2, delay 0.1"}
           .is_near(0.1, alike.gain(kShort, 2, 3), 0.1)
           .unexplained(kSameTrend, 0.069, 0.071),
       Claim{"Figure 4", "gain of 10 probes over 1: delay 10 against 0.1"}.is_at_most(
           1, alike.gain(kLong, 1, 10) / alike.gain(kShort, 1, 10)),
       Claim{"Figures 3, 4", "gain of 10 over 2: unlike loads against like"}.is_at_most(
           1, unlike.gain(kShort, 2, 10) / alike.gain(kShort, 2, 10)),
       Claim{"Figures 5, 6", "gain of 10 over 2: unlike loads against like"}.is_at_least(
           1, pull_unlike.gain(kShort, 2, 10) / pull_alike.gain(kShort, 2, 10)),
       Claim{"Figures 3, 5", "gain of 4 over 2: Reverse against Forward"}.is_at_least(
           1, pull_unlike.gain(kShort, 2, 4) / unlike.gain(kShort, 2, 4))});

  const auto retuned = [](std::size_t limit) {
    ProbingSystem system = unequal_loads(forward, 0.9, 0.7, kDelays[kShort]);
    system.probe_limit = limit;
    return solve_probing(with_optimal_thresholds(system)).mean_response;
  };
  findings.remarks.push_back(
      fmt::format("Figures 3 to 6 and 9 to 11 keep the thresholds that are best for 2 unbiased "
                  "probes. The paper does not say so, but its small gains appear only then. With "
                  "the best thresholds for each limit, 10 probes gain {:.0f}% over 4 in Figure 4.",
                  100 * (1 - retuned(10) / retuned(4))));
}

void vary_thresholds(Findings& findings) {
  const Sweep busy = sweep_threshold(findings, "Figure 7", unequal_loads(forward, 0.9, 0.1, 0), 0);
  const Sweep quiet = sweep_threshold(findings, "Figure 8", unequal_loads(forward, 0.9, 0.1, 0), 1);
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"Figure 7", "best T1 at delay 0.1"}.is_near(0, busy.optimal_threshold(kShort, 0), 0),
       Claim{"Figure 7", "best T1 at delay 1"}.is_near(0, busy.optimal_threshold(kMedium, 0), 0),
       Claim{"Figure 7", "best T1 at delay 10"}.is_near(4, busy.optimal_threshold(kLong, 0), 0),
       Claim{"Figure 7", "very sensitive: T1 = 10 against the best, delay 1"}.is_at_least(
           1.5, busy.at(kMedium, 10) / busy.best(kMedium).y),
       Claim{"Figure 8", "almost flat: T2 = 10 against the best, delay 1"}.is_at_most(
           1.1, quiet.at(kMedium, 10) / quiet.best(kMedium).y)});
}

void vary_bias(Findings& findings) {
  const Sweep unlike = sweep_bias(findings, "Figure 9", forward, 0.1);
  const Sweep alike = sweep_bias(findings, "Figure 10", forward, 0.7);
  const Sweep pulled = sweep_bias(findings, "Figure 11", reverse, 0.1);
  const Sweep blind = sweep_bias(findings, "Section 4.1", random, 0.1);
  const std::string gain = "gain of the best bias, delay ";
  const std::string biased = "Random sending only to class 2: gain at delay ";
  const std::string unknown_bias = "The paper does not say how it biased Random.";
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"Figure 9", gain + "0.1"}.is_at_most(0.05, unlike.best_gain(kShort, 0.5)),
       Claim{"Figure 9", gain + "1"}
           .is_at_most(0.05, unlike.best_gain(kMedium, 0.5))
           .unexplained(kSameTrend, 0.063, 0.065),
       Claim{"Figure 9", "wrong bias's loss / right bias's gain, delay 1"}.is_at_least(
           1, -unlike.gain(kMedium, 0.5, 1) / unlike.best_gain(kMedium, 0.5)),
       Claim{"Figure 10", "hardly any " + gain + "0.1"}.is_at_most(0.02,
                                                                   alike.best_gain(kShort, 0.5)),
       Claim{"Figure 10", "hardly any " + gain + "1"}.is_at_most(0.02,
                                                                 alike.best_gain(kMedium, 0.5)),
       Claim{"Figure 11", gain + "0.1"}.is_between(0.3, 0.4, pulled.best_gain(kShort, 0.5)),
       Claim{"Figure 11", gain + "1"}
           .is_between(0.3, 0.4, pulled.best_gain(kMedium, 0.5))
           .unexplained(kSameTrend, 0.199, 0.201),
       Claim{"Section 4.1", biased + "0.1"}
           .is_near(-0.07, blind.gain(kShort, 0.5, 0), 0.1)
           .unexplained(unknown_bias, -0.025, -0.023),
       Claim{"Section 4.1", biased + "1"}
           .is_between(-0.03, 0.03, blind.gain(kMedium, 0.5, 0))
           .unexplained(unknown_bias, 0.104, 0.107),
       Claim{"Section 4.1", biased + "10"}
           .is_near(0.2, blind.gain(kLong, 0.5, 0), 0.1)
           .unexplained(unknown_bias, 0.139, 0.141)});
}

void vary_thresholds_with_unequal_speeds(Findings& findings) {
  const Sweep fast = sweep_threshold(findings, "Figure 15", unequal_speeds(forward, 0.2, 0), 0);
  const Sweep slow = sweep_threshold(findings, "Figure 16", unequal_speeds(forward, 0.2, 0), 1);
  const Sweep alike = sweep_threshold(findings, "Figure 17", unequal_speeds(forward, 0.8, 0), 0);
  sweep_threshold(findings, "Figure 18", unequal_speeds(forward, 0.8, 0), 1);
  const Sweep pulled = sweep_threshold(findings, "Section 4.2", unequal_speeds(reverse, 0.2, 0), 1);
  const auto near_saturation = [&](std::size_t threshold) {
    ProbingSystem system = slow.optimum(kShort);
    NodeClass& second = system.classes[1];
    second.threshold = threshold;
    return Claim{"Figure 16",
                 fmt::format("near saturation: class 2's utilisation at T2 = {}", threshold)}
        .is_at_least(0.95, solve_probing(system).classes.at(1).throughput * second.service_time);
  };
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"Figure 15", "best T1 at delay 0.1"}.is_at_least(2, fast.optimal_threshold(kShort, 0)),
       Claim{"Figure 16", "best T2 at delay 0.1"}.is_near(0, slow.optimal_threshold(kShort, 1), 0),
       Claim{"Figure 16", "best T2 at delay 1"}.is_near(0, slow.optimal_threshold(kMedium, 1), 0),
       Claim{"Figure 16", "best T2 at delay 10"}.is_near(1, slow.optimal_threshold(kLong, 1), 0),
       Claim{"Figure 16", "T2 = 10 against no sharing, delay 0.1"}.is_at_least(
           1, slow.at(kShort, 10) / slow.unshared()),
       near_saturation(3), near_saturation(4),
       Claim{"Figure 17", "best T1 at delay 0.1"}.is_near(1, alike.optimal_threshold(kShort, 0), 0),
       Claim{"Figure 17", "best T1 at delay 1"}.is_near(2, alike.optimal_threshold(kMedium, 0), 0),
       Claim{"Section 4.2", "Reverse: best T1 at delay 0.1"}.is_near(
           1, pulled.optimal_threshold(kShort, 0), 0),
       Claim{"Section 4.2", "Reverse: best T1 at delay 1"}.is_near(
           1, pulled.optimal_threshold(kMedium, 0), 0),
       Claim{"Section 4.2", "Reverse: best T2 at delay 10"}.is_between(
           0, 1, pulled.optimal_threshold(kLong, 1)),
       Claim{"Section 4.2", "Reverse: T2 = 4 against the best, delay 1"}.is_at_least(
           1.1, pulled.at(kMedium, 4) / pulled.best(kMedium).y)});
}

}  // namespace shunt::reproduce::probing
