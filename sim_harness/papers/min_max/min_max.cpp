#include "sim_harness/papers/min_max/min_max.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "sim_harness/replay/metrics/summary.hpp"

namespace shunt::reproduce {
namespace fairness {
namespace {

/// What one run measures after its warm-up.
enum Observed : std::size_t { kFirstShare, kFirstResponse, kSecondResponse, kResponse, kVariation };

std::vector<double> observe(const sim::Scenario& scenario, const sim::ReplayResult& result) {
  std::array<double, 2> jobs{};
  std::array<double, 2> sums{};
  double squares = 0;
  for (auto job = static_cast<sim::JobIndex>(result.jobs.size() / 5); job < result.jobs.size();
       ++job) {
    const double response = sim::times_of(scenario, result, job).response;
    jobs.at(result.jobs[job].partition) += 1;
    sums.at(result.jobs[job].partition) += response;
    squares += response * response;
  }
  const double all = jobs[0] + jobs[1];
  const double mean = (sums[0] + sums[1]) / all;
  return {jobs[0] / all, sums[0] / jobs[0], sums[1] / jobs[1], mean,
          std::sqrt(squares / all / (mean * mean) - 1)};
}

/// The policies start cold and learn the rate and the moments, as they do in the plugin.
void confirm_learned(const Effort& effort, std::vector<Claim>& claims) {
  const Pair pair(2);
  constexpr double kRate = 1;
  const Hosts hosts(std::array<double, 2>{1.0, 1 / pair.ratio});
  const auto simulate_under = [&](const PolicyChoice& policy) {
    return replicate(effort, effort.pick(6, 16), [&](std::uint64_t seed) {
      const sim::Scenario scenario =
          hosts.arrivals(Exponential{1}, kRate / saturation_rate(pair.systems),
                         effort.pick(25'000, 400'000), seed);
      return observe(scenario, hosts.route(scenario, policy));
    });
  };
  const auto min_max = simulate_under({"min-max", {{"correct", "false"}}});
  const auto min_mean = simulate_under({"min-mean"});
  const auto check = [&](const char* source, const char* what, double value, Estimate found) {
    claims.push_back(Claim{source, what}
                         .is_near(value, found, 0.02)
                         .noting("Simulated at ratio 2 and rate 1; the policy learns the rate and "
                                 "the moments by itself."));
  };
  check("Equation 12", "min-max, first system's share", 0.75, min_max[kFirstShare]);
  check("Equation 13", "min-max, first system's response", 4, min_max[kFirstResponse]);
  check("Equation 13", "min-max, second system's response", 4, min_max[kSecondResponse]);
  check("Section 5.1", "min-max, response's coefficient of variation", 1, min_max[kVariation]);
  const double root = std::sqrt(2.0);
  check("Equation 11", "min-mean, first system's share", 1 / root, min_mean[kFirstShare]);
  check("Equation 14", "min-mean, mean response", 1 + 2 * root, min_mean[kResponse]);
  check("Equation 15", "min-mean, second response / first", root,
        min_mean[kSecondResponse] / min_mean[kFirstResponse]);
}

/// One of the cells where the tables differ from our solver.
void confirm_table(const Effort& effort, std::vector<Claim>& claims) {
  const Pair pair(6, 0);
  const double rate = pair.min_max_activation();
  const Hosts hosts(std::array<double, 2>{1.0, 1 / pair.ratio});
  const Estimate simulated = replicate(effort, effort.pick(6, 10), [&](std::uint64_t seed) {
    const sim::Scenario scenario = hosts.arrivals(Constant{1}, rate / saturation_rate(pair.systems),
                                                  effort.pick(50'000, 2'000'000), seed);
    const auto response = [&](const std::vector<double>& shares) {
      const PolicyChoice policy{"proportional", {list_parameter("shares", shares)}};
      return observe(scenario, hosts.route(scenario, policy))[kResponse];
    };
    return std::vector{response(pair.min_max(rate)) / response(pair.min_mean(rate))};
  })[0];
  claims.push_back(Claim{"Table 3", "our Qo, ratio 6, Cv 0, against simulation"}
                       .is_near(pair.price_of_fairness(rate), simulated, 0.01)
                       .noting("The value to meet is our solver's, where the paper prints 1.50."));
}

}  // namespace

Pair::Pair(double slower_by, double variation)
    : ratio(slower_by),
      systems{queue_response({1, 1, variation}), queue_response({1, slower_by, variation})} {}

double Pair::unfairness(double rate) const {
  const std::vector<double> shares = min_mean(rate);
  return response(1, shares, rate) / response(0, shares, rate);
}

double Pair::price_of_fairness(double rate) const {
  return mean_cost(systems, min_max(rate), rate) / mean_cost(systems, min_mean(rate), rate);
}

void simulate(const Effort& effort, Findings& findings) {
  confirm_learned(effort, findings.claims);
  confirm_table(effort, findings.claims);
}

}  // namespace fairness

Findings reproduce_min_max(const Effort& effort) {
  Findings findings;
  fairness::analyse(findings);
  fairness::simulate(effort, findings);
  findings.remarks = {
      "Figures 2 to 4 are missing from the scan; they are drawn from their captions. The ratio is "
      "the second system's mean service time over the first's.",
      "Equations 9 and 10, and the activation rate in Section 5.3, invert each function at the "
      "system's own service time, which gives 0. Shunt inverts at that of the system to be "
      "activated, as equation 3 does."};
  return findings;
}

}  // namespace shunt::reproduce
