#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "policy_core/queueing/interval_search.hpp"
#include "policy_core/queueing/roots.hpp"
#include "sim_harness/papers/size_intervals/size_intervals.hpp"

namespace shunt::reproduce::intervals {
namespace {

using OfSystem = std::function<double(const System&)>;

/// The largest value for alpha from `low` to `high`.
double highest_over(double low, double high, const OfSystem& value) {
  double highest = -kInfinite;
  for (const double alpha : even_steps(low, high, 40)) {
    highest = std::max(highest, value(System::with_alpha(alpha)));
  }
  return highest;
}

double squared_variation(const JobClass& jobs) { return std::pow(jobs.variation(), 2); }

double squared_variation(const System& system) {
  return squared_variation(System{system.sizes, 1}.jobs_of(0));
}

/// Among the first `hosts`.
double highest_host_variation(const System& system, std::size_t hosts) {
  double highest = 0;
  for (std::size_t host = 0; host < hosts; ++host) {
    highest = std::max(highest, squared_variation(system.jobs_of(host)));
  }
  return highest;
}

/// Below this alpha, SITA-E has a lower mean slowdown than Dynamic.
double crossover(double load) {
  const auto lead = [&](double alpha) {
    const System system{System::with_alpha(alpha).sizes, 8, load};
    return std::log(system.sita_e().slowdown.mean / system.dynamic().slowdown.mean);
  };
  return find_root(lead, 1, 3, 1e-6);
}

void check_distribution(std::vector<Claim>& claims) {
  claims.push_back(Claim{"Table 1", "arrival rate"}.is_near(
      0.0021, System::with_alpha(1.5).arrival_rate(), 0.024));
  claims.push_back(Claim{"Table 1", "smallest size at alpha 2"}.is_near(
      1500, System::with_alpha(2).sizes.smallest, 0.001));
  const auto below_exponential = [](double alpha) {
    return 1 - squared_variation(System::with_alpha(alpha));
  };
  claims.push_back(Claim{"Footnote 4", "alpha at which variance = mean^2"}.is_near(
      2.4, find_root(below_exponential, 2, 3, 1e-6), 0.02));
  for (const double alpha : {1.0, 1.1, 2.0}) {
    const System system = System::with_alpha(alpha);
    claims.push_back(
        Claim{"Theorem 3", fmt::format("load of the busiest host, alpha {}", alpha)}.is_near(
            system.load, system.sita_e().utilisation, 1e-9));
  }
}

void check_policies(std::vector<Claim>& claims) {
  const auto growth = [](QueueMetrics (System::*policy)() const) {
    return (System::with_alpha(1.1).*policy)().slowdown.mean /
           (System::with_alpha(1.9).*policy)().slowdown.mean;
  };
  claims.push_back(Claim{"Figure 6", "Random explodes: slowdown at alpha 1.1 / at 1.9"}.is_at_least(
      1000, growth(&System::random)));
  claims.push_back(Claim{"Figure 6", "SITA-E stays level: the same ratio"}.is_between(
      0.5, 2, growth(&System::sita_e)));
  const auto slowdown = [](const System& system) { return system.sita_e().slowdown.mean; };
  claims.push_back(Claim{"Section 6", "SITA-E's highest slowdown, alpha 1.1 to 1.9"}
                       .is_between(1, 3.5, highest_over(1.1, 1.9, slowdown))
                       .noting("The paper says 1 to 3, in whole numbers."));
  const auto wait = [](const System& system) { return system.sita_e().wait.mean; };
  const auto inverse_wait = [&](const System& system) { return 1 / wait(system); };
  claims.push_back(
      Claim{"Section 5.1", "SITA-E's mean wait is remarkably constant: highest / lowest"}
          .is_at_most(3, highest_over(1, 2, wait) * highest_over(1, 2, inverse_wait))
          .paper_errs("By the paper's own Theorem 5 the mean wait varies 13-fold for alpha from "
                      "1 to 2. It is the slowdown that stays level.",
                      12.5, 13.5));
  claims.push_back(
      Claim{"Section 4", "alpha where Dynamic overtakes, load 0.9 less 0.5"}.is_at_least(
          0.01, crossover(0.9) - crossover(0.5)));

  // The paper gives no level for either, so one bound parts doing well from doing badly.
  constexpr double kBadSlowdown = 10;
  const System heavy = System::with_alpha(0.85);
  claims.push_back(Claim{"Section 5.3", "8 hosts do badly at alpha 0.85: slowdown"}.is_at_least(
      kBadSlowdown, slowdown(heavy)));
  claims.push_back(Claim{"Section 5.3", "32 hosts still do well there"}.is_at_most(
      kBadSlowdown, slowdown({heavy.sizes, 32})));

  const System system = System::with_alpha(1.5);
  const SizeMix sizes = SizeMix::of(system.sizes);
  const Capacities capacities(Hosts(std::vector<double>(system.hosts, 1)).cluster());
  const IntervalSearch search{sizes, capacities, system.arrival_rate()};
  const double least =
      search.cost(IntervalGoal::mean_wait, search.best(IntervalGoal::mean_wait, 1e-7));
  claims.push_back(
      Claim{"Section 3.1", "equal load is best: least wait / SITA-E's, alpha 1.5"}
          .is_near(1, least / system.sita_e().wait.mean, 0.01)
          .paper_errs("Equal load does not minimise the mean wait: sita-opt finds better cutoffs.",
                      0, 0.99));
}

void check_hosts(std::vector<Claim>& claims) {
  claims.push_back(
      Claim{"Figure 7", "highest C^2 of hosts 1 to 7, alpha 1 to 2"}
          .is_at_most(
              1, highest_over(1, 2, [](const System& s) { return highest_host_variation(s, 7); }))
          .paper_errs("Host 7 exceeds it near alpha 1.1.", 1.1, 1.2));
  claims.push_back(Claim{"Figure 7", "highest C^2 of a host / that of all jobs"}.is_at_most(
      1, highest_over(0.2, 2, [](const System& s) {
        return highest_host_variation(s, 8) / squared_variation(s);
      })));
  const System heaviest = System::with_alpha(0.3);
  claims.push_back(Claim{"Figure 8", "system's wait / host 1's, alpha 0.3"}.is_near(
      1, heaviest.sita_e().wait.mean / heaviest.sita_e_hosts().front().wait.mean, 0.01));
  for (const double alpha : {1.1, 1.5}) {
    const System system = System::with_alpha(alpha);
    const QueueMetrics last = system.sita_e_hosts().back();
    claims.push_back(
        Claim{"Figure 8", fmt::format("host 8's part of the mean wait, alpha {}", alpha)}
            .is_at_most(0.5, last.share * last.wait.mean / system.sita_e().wait.mean)
            .paper_errs("By Theorem 5 the last host dominates the mean wait for most alpha "
                        "between 1 and 2. The first hosts dominate only the mean slowdown.",
                        0.5, 1));
  }
}

charts::Chart chart_over_alpha(std::string title, std::string measure) {
  return {
      .title = std::move(title), .x = {"alpha"}, .y = {.label = std::move(measure), .log = true}};
}

void add_curve(charts::Chart& chart, std::string name, double lowest_alpha, const OfSystem& value,
               charts::Mark mark = charts::Mark::line) {
  chart.series.push_back(curve(
      std::move(name), even_steps(lowest_alpha, 2, 50),
      [&](double alpha) { return value(System::with_alpha(alpha)); }, mark));
}

void draw_analysis(std::vector<std::string>& figures) {
  constexpr double kLowestAlpha = 0.2;
  for (const auto measure : {&QueueMetrics::wait, &QueueMetrics::slowdown}) {
    const bool is_wait = measure == &QueueMetrics::wait;
    for (const double lowest : {kLowestAlpha, 1.0}) {
      charts::Chart chart = chart_over_alpha(
          fmt::format("Figure {}: analysis, alpha from {}", is_wait ? 5 : 6, lowest),
          is_wait ? "mean wait" : "mean slowdown");
      add_curve(chart, "Random", lowest,
                [&](const System& s) { return (s.random().*measure).mean; });
      add_curve(chart, "Dynamic", lowest,
                [&](const System& s) { return (s.dynamic().*measure).mean; });
      add_curve(chart, "SITA-E", lowest,
                [&](const System& s) { return (s.sita_e().*measure).mean; });
      figures.push_back(render(chart));
    }
  }
  charts::Chart variation = chart_over_alpha("Figure 7: variability at each host", "C^2");
  charts::Chart waits = chart_over_alpha("Figure 8: wait at each host", "mean wait");
  for (std::size_t host = 0; host < 8; ++host) {
    const std::string name = fmt::format("host {}", host + 1);
    add_curve(variation, name, kLowestAlpha,
              [&](const System& s) { return squared_variation(s.jobs_of(host)); });
    add_curve(waits, name, kLowestAlpha,
              [&](const System& s) { return s.sita_e_hosts()[host].wait.mean; });
  }
  add_curve(
      variation, "all jobs", kLowestAlpha, [](const System& s) { return squared_variation(s); },
      charts::Mark::dashed_line);
  add_curve(
      waits, "all jobs", kLowestAlpha, [](const System& s) { return s.sita_e().wait.mean; },
      charts::Mark::dashed_line);
  variation.y_guides = {{1, "exponential"}};
  figures.push_back(render(variation));
  figures.push_back(render(waits));
}

}  // namespace

void analyse(Findings& findings) {
  check_distribution(findings.claims);
  check_policies(findings.claims);
  check_hosts(findings.claims);
  draw_analysis(findings.figures);
}

}  // namespace shunt::reproduce::intervals
