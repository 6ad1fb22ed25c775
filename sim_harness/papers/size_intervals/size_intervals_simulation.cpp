#include <fmt/core.h>

#include <array>
#include <cmath>
#include <deque>

#include "policy_core/queueing/station.hpp"
#include "sim_harness/papers/size_intervals/size_intervals.hpp"

namespace shunt::reproduce::intervals {
namespace {

enum Measure : std::size_t { kWait, kQueue, kSlowdown, kMeasures };
constexpr std::array<std::string_view, kMeasures> kMeasureNames{"wait", "queue length", "slowdown"};

enum Rule : std::size_t { kRandom, kRoundRobin, kDynamic, kSitaE, kRules };
constexpr std::array<std::string_view, kRules> kRuleNames{"Random", "Round-Robin", "Dynamic",
                                                          "SITA-E"};

PolicyChoice policy_for(std::size_t rule, const System& system) {
  constexpr std::array kPolicies{"random", "round-robin", "least-work"};
  if (rule != kSitaE) return {kPolicies[rule]};
  const std::vector<double> ends = system.cutoffs();
  return {"fixed-cutoffs",
          {list_parameter("cutoffs", std::span(ends).subspan(1, system.hosts - 1), "s")}};
}

/// Appends each measure's mean and mean square, over the jobs from `first` on.
void append_moments(const sim::Scenario& scenario, const sim::ReplayResult& result,
                    std::size_t first, std::vector<double>& values) {
  std::array<double, 2 * kMeasures> sums{};
  std::vector<std::deque<double>> starts_ahead(scenario.machine.partitions.size());
  for (std::size_t index = 0; index < result.jobs.size(); ++index) {
    const sim::TraceJob& job = scenario.trace.jobs[index];
    std::deque<double>& ahead = starts_ahead[result.jobs[index].partition];
    while (!ahead.empty() && ahead.front() <= job.submit) ahead.pop_front();
    const double wait = result.jobs[index].start - job.submit;
    const std::array<double, kMeasures> seen{wait, static_cast<double>(ahead.size()),
                                             wait / job.run};
    ahead.push_back(result.jobs[index].start);
    if (index < first) continue;
    for (std::size_t measure = 0; measure < kMeasures; ++measure) {
      sums[2 * measure] += seen[measure];
      sums[2 * measure + 1] += seen[measure] * seen[measure];
    }
  }
  for (const double sum : sums)
    values.push_back(sum / static_cast<double>(result.jobs.size() - first));
}

/// Several policies on the same arrivals.
class Trial {
 public:
  struct Length {
    std::size_t runs;
    std::size_t jobs;
    std::size_t warm_up;
  };

  Trial(const Effort& effort, const System& system, const std::vector<PolicyChoice>& policies,
        Length length)
      : policies_(policies.size()) {
    const Hosts hosts(std::vector<double>(system.hosts, 1));
    moments_ = replicate(effort, length.runs, [&](std::uint64_t seed) {
      const sim::Scenario scenario = hosts.arrivals(system.sizes, system.load, length.jobs, seed);
      std::vector<double> values;
      for (const PolicyChoice& policy : policies) {
        append_moments(scenario, hosts.route(scenario, policy), length.warm_up, values);
      }
      const auto slowdown = [&](std::size_t policy) { return values[index_of(policy, kSlowdown)]; };
      for (std::size_t policy = 0; policy < policies_; ++policy) {
        values.push_back(std::log(slowdown(policy)));
        values.push_back(std::log(slowdown(policy) / slowdown(kRandom)));
      }
      return values;
    });
  }

  Estimate mean(std::size_t policy, std::size_t measure) const {
    return moments_[index_of(policy, measure)];
  }
  Estimate mean_square(std::size_t policy, std::size_t measure) const {
    return moments_[index_of(policy, measure) + 1];
  }
  double deviation(std::size_t policy, std::size_t measure) const {
    return TwoMoments{mean(policy, measure).value, mean_square(policy, measure).value}.deviation();
  }
  Estimate ratio(std::size_t policy, std::size_t other, std::size_t measure) const {
    return mean(policy, measure) / mean(other, measure);
  }
  /// Geometric means over the runs. Under a heavy tail one run can outweigh all the others, and
  /// then the plain mean has no useful interval.
  Estimate typical_slowdown(std::size_t policy) const {
    return Estimate::from_logarithm(moments_[index_of(policies_, 0) + 2 * policy]);
  }
  Estimate typical_ratio_to_random(std::size_t policy) const {
    return Estimate::from_logarithm(moments_[index_of(policies_, 0) + 2 * policy + 1]);
  }

 private:
  static std::size_t index_of(std::size_t policy, std::size_t measure) {
    return 2 * (policy * kMeasures + measure);
  }

  std::size_t policies_;
  std::vector<Estimate> moments_;
};

/// Sizes with a short tail let a simulation reach the steady state that the formulas describe.
void check_formulas(const Effort& effort, std::vector<Claim>& claims) {
  const System system{{1000, 50'000, 1.1}, 4, 0.7};
  const auto jobs = effort.pick<std::size_t>(25'000, 400'000);
  const Trial trial(
      effort, system,
      {{"random"}, {"shortest-queue"}, {"least-work"}, policy_for(kSitaE, system), {"sita-e"}},
      {effort.pick<std::size_t>(5, 16), jobs, jobs / 10});
  constexpr std::size_t kShortestLine = 1;
  constexpr std::size_t kLearned = 4;
  const std::string note =
      "Simulated on 4 hosts at load 0.7 with sizes B(1000, 50000, 1.1). The "
      "paper's value is that of its formula.";
  const auto check = [&](std::string source, std::string what, double formula, Estimate found) {
    claims.push_back(
        Claim{std::move(source), std::move(what)}.is_near(formula, found, 0.03).noting(note));
  };
  const QueueMetrics sita = system.sita_e();
  const std::array formulas{sita.wait, sita.queue_length, sita.slowdown};
  for (std::size_t measure = 0; measure < kMeasures; ++measure) {
    const std::string_view name = kMeasureNames[measure];
    check("Theorem 5", fmt::format("mean {}", name), formulas[measure].mean,
          trial.mean(kSitaE, measure));
    check("Theorem 5", fmt::format("second moment of {}", name), formulas[measure].mean_square,
          trial.mean_square(kSitaE, measure));
  }
  check("Section 3.1", "mean slowdown with learned cutoffs", sita.slowdown.mean,
        trial.mean(kLearned, kSlowdown));
  check("Theorem 1", "mean wait under Random", system.random().wait.mean,
        trial.mean(kRandom, kWait));
  claims.push_back(Claim{"Section 5.1", "Shortest-Line's wait / M/G/h's"}.is_at_least(
      1, trial.ratio(kShortestLine, kDynamic, kWait)));

  const JobClass all = jobs_between(system.sizes, system.sizes.smallest, system.sizes.largest);
  const Station exponential{static_cast<double>(system.hosts), all.mean_run()};
  const double printed = exponential.mean_wait(system.arrival_rate()) * all.run_squared / all.jobs /
                         std::pow(all.mean_run(), 2);
  const Estimate dynamic = trial.mean(kDynamic, kWait);
  claims.push_back(Claim{"Section 5.1", "Dynamic's wait by the M/G/h formula, as printed"}
                       .is_near(printed, dynamic, 0.1)
                       .paper_errs("The printed M/G/h formula lacks a factor of 1/2: with "
                                   "exponential sizes it gives twice the M/M/h queue.",
                                   0.45 * printed, 0.55 * printed));
  claims.push_back(Claim{"Section 5.1", "the same with the factor of 1/2"}
                       .is_near(system.dynamic().wait.mean, dynamic, 0.1)
                       .noting(note));
}

void check_theorem_2(const Effort& effort, std::vector<Claim>& claims) {
  const System system = System::with_alpha(1.3);
  const Hosts hosts(std::vector<double>(system.hosts, 1));
  const auto jobs = effort.pick<std::size_t>(50'000, 400'000);
  const sim::Scenario scenario = hosts.arrivals(system.sizes, system.load, jobs, effort.seed);
  const double differing = count_differing_jobs(hosts.route(scenario, {"least-work"}),
                                                hosts.route(scenario, {"all-partitions"}));
  claims.push_back(Claim{"Theorem 2", fmt::format("of {} jobs, those that differ from M/G/h", jobs)}
                       .is_near(0, differing, 0)
                       .noting("Start time and host under least-work, against one central queue."));
}

/// One point of Figure 4 exactly as the paper measures it.
void check_single_arrival(const Effort& effort, std::vector<Claim>& claims) {
  const System system = System::with_alpha(1.1);
  const auto before = effort.pick<std::size_t>(1000, 400'000);
  const Trial trial(effort, system, {policy_for(kSitaE, system)}, {400, before + 1, before});
  claims.push_back(
      Claim{"Figure 4", fmt::format("SITA-E's slowdown of arrival {}, alpha 1.1", before + 1)}
          .is_near(2.5, trial.mean(0, kSlowdown), 0.2)
          .noting("The paper's own method: one arrival in each of 400 runs. It says 2 to 3."));
}

void draw_figure_4(std::span<const double> alphas, std::span<const Trial> trials,
                   std::vector<std::string>& figures) {
  for (std::size_t measure = 0; measure < kMeasures; ++measure) {
    for (const bool mean : {true, false}) {
      const std::string label =
          fmt::format("{} {}", mean ? "mean" : "standard deviation of", kMeasureNames[measure]);
      charts::Chart chart{.title = "Figure 4: simulated " + label,
                          .x = {"alpha"},
                          .y = {.label = label, .log = true}};
      for (std::size_t rule = 0; rule < kRules; ++rule) {
        charts::Series series{.name = std::string(kRuleNames[rule]),
                              .mark = charts::Mark::line_and_dots};
        for (std::size_t i = 0; i < alphas.size(); ++i) {
          series.points.push_back(point_at(alphas[i], mean ? trials[i].mean(rule, measure)
                                                           : trials[i].deviation(rule, measure)));
        }
        chart.series.push_back(std::move(series));
      }
      figures.push_back(render(chart));
    }
  }
}

void check_figure_4(const Effort& effort, Findings& findings) {
  const std::vector<double> alphas = even_steps(1.1, 1.9, effort.pick(2, 4));
  const auto jobs = effort.pick<std::size_t>(40'000, 400'000);
  std::vector<Trial> trials;
  for (const double alpha : alphas) {
    const System system = System::with_alpha(alpha);
    std::vector<PolicyChoice> policies;
    for (std::size_t rule = 0; rule < kRules; ++rule) policies.push_back(policy_for(rule, system));
    trials.emplace_back(effort, system, policies,
                        Trial::Length{effort.pick<std::size_t>(6, 16), jobs, jobs / 4 * 3});
  }
  draw_figure_4(alphas, trials, findings.figures);

  const auto claim = [](std::string what) { return Claim{"Figure 4", std::move(what)}; };
  std::vector<Claim>& claims = findings.claims;
  const Trial& heavy = trials.front();
  const Trial& light = trials.back();
  for (const std::size_t i : {std::size_t{0}, alphas.size() / 2, alphas.size() - 1}) {
    claims.push_back(claim(fmt::format("SITA-E's slowdown, alpha {:.1f}", alphas[i]))
                         .is_near(2.5, trials[i].mean(kSitaE, kSlowdown), 0.2)
                         .noting("The paper says 2 to 3."));
    claims.push_back(claim(fmt::format("SITA-E's queue length, alpha {:.1f}", alphas[i]))
                         .is_between(1, 3, trials[i].mean(kSitaE, kQueue)));
  }
  claims.push_back(
      claim("Dynamic's slowdown, alpha 1.9").is_at_most(1, light.mean(kDynamic, kSlowdown)));
  claims.push_back(claim("Round-Robin is like Random: slowdown ratio, alpha 1.1")
                       .is_between(1.0 / 3, 3, heavy.typical_ratio_to_random(kRoundRobin)));
  const auto explodes = [&](Rule rule) {
    return claim(fmt::format("{} explodes: slowdown at alpha 1.1 / at 1.9", kRuleNames[rule]))
        .is_at_least(10, heavy.typical_slowdown(rule) / light.typical_slowdown(rule));
  };
  const std::string seldom =
      "Dynamic suffers only once huge jobs hold most hosts, which a short run seldom sees. Try "
      "--full.";
  claims.push_back(explodes(kRandom));
  claims.push_back(explodes(kDynamic).inconclusive_if(effort.quick, seldom));
  claims.push_back(
      claim("Random / Dynamic is of order 100: slowdown, alpha 1.5")
          .is_between(10, 1000, trials[alphas.size() / 2].ratio(kRandom, kDynamic, kSlowdown)));
  claims.push_back(claim("Dynamic / SITA-E is of order 100: slowdown, alpha 1.1")
                       .is_between(10, 1000, heavy.ratio(kDynamic, kSitaE, kSlowdown))
                       .inconclusive_if(effort.quick, seldom));
  claims.push_back(
      Claim{"Section 5.2", "Random's simulated slowdown is below analysis, alpha 1.1"}.is_at_most(
          System::with_alpha(1.1).random().slowdown.mean, heavy.mean(kRandom, kSlowdown)));
}

}  // namespace

void simulate(const Effort& effort, Findings& findings) {
  check_formulas(effort, findings.claims);
  check_theorem_2(effort, findings.claims);
  check_figure_4(effort, findings);
  check_single_arrival(effort, findings.claims);
}

}  // namespace shunt::reproduce::intervals
