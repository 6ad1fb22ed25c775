#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sim_harness/papers/min_max/min_max.hpp"

namespace shunt::reproduce::fairness {
namespace {

/// The largest value over the rates at which min-mean uses both systems.
double peak(const Pair& pair, double (Pair::*measure)(double) const) {
  std::vector<double> rates =
      even_steps(pair.min_mean_activation(), 0.999 * saturation_rate(pair.systems), 60);
  rates.push_back(pair.min_max_activation());
  double highest = 0;
  for (const double rate : rates) highest = std::max(highest, (pair.*measure)(rate));
  return highest;
}

/// The largest value over the rates that the authors evidently tried: fortieths of the saturation
/// rate.
double peak_on_grid(const Pair& pair, double (Pair::*measure)(double) const) {
  constexpr int kSteps = 40;
  double highest = 0;
  for (int step = 1; step < kSteps; ++step) {
    const double rate = saturation_rate(pair.systems) * step / kSteps;
    if (rate > pair.min_mean_activation()) highest = std::max(highest, (pair.*measure)(rate));
  }
  return highest;
}

using PrintedTable = std::array<std::array<double, 4>, 5>;

void check_table(const char* source, const char* symbol, const PrintedTable& printed,
                 double (Pair::*measure)(double) const, std::vector<Claim>& claims) {
  constexpr std::array kRatios{2.0, 4.0, 6.0, 10.0, 16.0};
  constexpr std::array kVariations{0.0, 1.0, 4.0, 10.0};
  constexpr double kLastDigit = 0.01;
  for (std::size_t row = 0; row < kRatios.size(); ++row) {
    for (std::size_t column = 0; column < kVariations.size(); ++column) {
      const double value = printed[row][column];
      const Pair pair(kRatios[row], kVariations[column]);
      const std::string cell =
          fmt::format("{}, ratio {}, Cv {}", symbol, kRatios[row], kVariations[column]);
      claims.push_back(
          Claim{source, cell}
              .is_near(value, peak(pair, measure), kLastDigit / value)
              .paper_errs(
                  "The paper prints up to 7% less than the maximum over all rates, which "
                  "lies at an activation rate or next to saturation. Its values are the "
                  "highest at fortieths of the saturation rate: see the rows 'on the grid'.",
                  value, 1.07 * value));
      claims.push_back(Claim{source, cell + ", on the grid"}
                           .is_near(value, peak_on_grid(pair, measure), kLastDigit / value)
                           .unexplained("The one cell that the grid does not give. It repeats the "
                                        "cell to its left, and may be a misprint.",
                                        3.02, 3.03));
    }
  }
}

void check_tables(std::vector<Claim>& claims) {
  check_table("Table 2", "Qr",
              {{{1.50, 1.41, 1.40, 1.40},
                {2.24, 2.00, 1.96, 1.96},
                {2.83, 2.44, 2.38, 2.38},
                {3.78, 3.16, 3.04, 3.04},
                {4.92, 4.00, 3.78, 3.75}}},
              &Pair::unfairness, claims);
  check_table("Table 3", "Qo",
              {{{1.15, 1.09, 1.03, 1.03},
                {1.37, 1.20, 1.10, 1.10},
                {1.50, 1.26, 1.16, 1.16},
                {1.69, 1.35, 1.23, 1.23},
                {1.82, 1.42, 1.28, 1.27}}},
              &Pair::price_of_fairness, claims);
}

/// The general solver against the closed forms for two M/M/1 systems.
void check_closed_forms(std::vector<Claim>& claims) {
  const Pair pair(6);
  const double slow = pair.ratio;
  const double root = std::sqrt(slow);
  const double rate = 1;
  const auto check = [&](const char* source, const std::string& what, double formula, double ours) {
    claims.push_back(Claim{source, what + ", ratio 6"}.is_near(formula, ours, 1e-6));
  };
  check("Section 5.4", "min-mean's activation rate", 1 - 1 / root, pair.min_mean_activation());
  check("Section 5.4", "min-max's activation rate", 1 - 1 / slow, pair.min_max_activation());
  const double first = (root - 1 + rate * slow) / (rate * (slow + root));
  check("Equation 11", "min-mean's first share", first, pair.min_mean(rate)[0]);
  const double fair_first = 0.5 + (1 - 1 / slow) / (2 * rate);
  check("Equation 12", "min-max's first share", fair_first, pair.min_max(rate)[0]);
  check("Equation 13", "min-max's second response", slow / (1 - slow * rate * (1 - fair_first)),
        pair.response(1, pair.min_max(rate), rate));
  check("Equation 14", "min-mean's mean response",
        first / (1 - rate * first) + (1 - first) * slow / (1 - slow * rate * (1 - first)),
        mean_cost(pair.systems, pair.min_mean(rate), rate));
  check("Equation 15", "Qr", root, pair.unfairness(rate));
  check("Section 5.4", "the highest Qo", 2 - 4 / (3 + root), peak(pair, &Pair::price_of_fairness));

  claims.push_back(Claim{"Section 5.2", "activation rate at Cv 4 / at Cv 1"}.is_at_most(
      1, Pair(6, 4).min_max_activation() / pair.min_max_activation()));
  claims.push_back(Claim{"Equation 9", "activation rate as printed, ratio 6"}
                       .is_near(pair.systems[0].rate_at(1), pair.min_max_activation(), 0)
                       .paper_errs("A misprint; see the remark on equations 9 and 10.",
                                   0.999 - 1 / slow, 1.001 - 1 / slow));
}

/// Section 6's derivatives against differences of whole solutions, on three unlike systems.
void check_sensitivity(std::vector<Claim>& claims) {
  const std::vector systems{queue_response({1, 1, 1}), queue_response({2, 2.5, 1}),
                            queue_response({1, 3, 2})};
  const double rate = 1.6;
  const double step = 1e-4;
  const auto solved = [&](double at) { return min_max_allocation(systems, at).shares; };
  const auto worst = [&](double assumed, double actual) {
    return worst_cost(systems, solved(assumed), actual);
  };
  const std::vector<double> shares = solved(rate);
  const Sensitivity sensitivity = min_max_sensitivity(systems, shares, rate);
  std::vector<double> by_rate;
  std::vector<double> by_estimate;
  for (std::size_t i = 0; i < systems.size(); ++i) {
    by_rate.push_back(shares[i] * systems[i].slope(shares[i] * rate));
    by_estimate.push_back(rate * sensitivity.shares[i] * systems[i].slope(shares[i] * rate));
  }
  const auto check = [&](const char* source, const char* what, double formula, double difference) {
    claims.push_back(Claim{source, what}
                         .is_near(formula, difference / step, 0.002)
                         .noting("The paper's derivative against a difference of two solutions, "
                                 "for an M/M/1, an M/M/2 and an M/G/1 system."));
  };
  const double best = worst(rate, rate);
  check("Equation 20", "response by rate", sensitivity.cost,
        worst(rate + step, rate + step) - best);
  check("Equation 21", "first share by rate", sensitivity.shares[0],
        solved(rate + step)[0] - shares[0]);
  check("Equation 23", "worst response, rate above plan", std::ranges::max(by_rate),
        worst(rate, rate + step) - best);
  check("Equation 24", "worst response, rate below plan", std::ranges::min(by_rate),
        best - worst(rate, rate - step));
  check("Equation 25", "cost of an overestimate", std::ranges::max(by_estimate),
        worst(rate + step, rate) - best);
  check("Equation 26", "cost of an underestimate", std::ranges::min(by_estimate),
        best - worst(rate - step, rate));
}

std::string draw_responses(int figure, const Pair& pair) {
  const std::vector<double> rates = even_steps(0.01, 0.92 * saturation_rate(pair.systems), 120);
  const auto at_system = [&](std::size_t system) {
    return [&pair, system](double rate) {
      const std::vector<double> shares = pair.min_mean(rate);
      return shares[system] > 0 ? pair.response(system, shares, rate) : kInfinite;
    };
  };
  return render(charts::Chart{
      .title = fmt::format("Figure {}: service times 1 s and {} s", figure, pair.ratio),
      .x = {"jobs per second"},
      .y = {.label = "mean response (s)", .lowest = 0},
      .series = {curve("min-max", rates,
                       [&](double r) { return mean_cost(pair.systems, pair.min_max(r), r); }),
                 curve("min-mean", rates,
                       [&](double r) { return mean_cost(pair.systems, pair.min_mean(r), r); }),
                 curve("min-mean, fast system", rates, at_system(0), charts::Mark::dashed_line),
                 curve("min-mean, slow system", rates, at_system(1), charts::Mark::dashed_line)},
      .x_guides = {{pair.min_max_activation(), "min-max uses both"}}});
}

std::string draw_functions() {
  return render(charts::Chart{
      .title = "Figure 2: response-time functions that cross",
      .x = {"jobs per second"},
      .y = {.label = "mean response (s)", .lowest = 0},
      .series = {
          curve("M/M/1, service 1 s", even_steps(0, 0.9, 60), queue_response({1, 1, 1})),
          curve("M/M/2, service 1.5 s", even_steps(0, 1.22, 60), queue_response({2, 1.5, 1}))}});
}

std::string draw_wrong_rate() {
  charts::Chart chart{.title = "Section 6: shares chosen for a wrong rate",
                      .caption = "Service times 1 s and 2 s. The paper has no such figure.",
                      .x = {"assumed rate / true rate"},
                      .y = {"worst response / that at the true rate"}};
  const Pair pair(2);
  for (const double rate : {0.7, 1.0, 1.2}) {
    chart.series.push_back(curve(
        fmt::format("{} jobs per second", rate), even_steps(0.8, 1.2, 40), [&](double factor) {
          return worst_cost(pair.systems, pair.min_max(factor * rate), rate) /
                 worst_cost(pair.systems, pair.min_max(rate), rate);
        }));
  }
  return render(chart);
}

}  // namespace

void analyse(Findings& findings) {
  check_closed_forms(findings.claims);
  check_tables(findings.claims);
  check_sensitivity(findings.claims);
  findings.figures = {draw_functions(), draw_responses(3, Pair(2)), draw_responses(4, Pair(6)),
                      draw_wrong_rate()};
}

}  // namespace shunt::reproduce::fairness
