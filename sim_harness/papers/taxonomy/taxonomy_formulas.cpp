// Appendix B and the other closed forms, against simulation.
#include <fmt/core.h>

#include <cmath>

#include "sim_harness/papers/taxonomy/closed_forms.hpp"
#include "sim_harness/papers/taxonomy/taxonomy_figure.hpp"

namespace shunt::reproduce::sharing {
namespace {

constexpr std::size_t kServers = 3;

Estimate simulated_mean(const Effort& effort, const Algorithm& algorithm, const System& system) {
  return replicate(effort, effort.pick(4, 8), [&](std::uint64_t seed) {
    const Trial trial(algorithm, system, effort.pick(15'000, 100'000), seed);
    return trial.responses(trial.replay());
  })[0];
}

void cyclic_splitting(const Effort& effort, Findings& findings) {
  using taxonomy::Superposition;
  const System system{0.7};
  const Estimate splitting = simulated_mean(effort, kCyclicSplitting, system);
  for (const auto& [name, method] : {std::pair{"I", Superposition::stationary_interval},
                                     std::pair{"II", Superposition::markov}}) {
    const double variability =
        taxonomy::cyclic_splitting_variability(kServers, system.load, system.source_shares, method);
    findings.claims.push_back(
        Claim{"B.1", fmt::format("cyclic splitting at 0.7, by approximation {}", name)}.is_near(
            taxonomy::renewal_response(system.load, variability), splitting, 0.1));
  }
}

/// `known_wait` is the simulated wait from long runs.
void shortest_queue(const Effort& effort, Findings& findings, std::size_t servers, double error,
                    double known_wait) {
  constexpr double kLoad = 0.7;
  const Estimate response =
      Comparison(effort, {.load = kLoad, .servers = servers}, 3).overall(kShortestQueue) /
      (1 / taxonomy::fcfs_response(servers, kLoad));
  const Estimate wait{response.value - 1, response.half_width.value_or(0)};
  const double formula = taxonomy::shortest_queue_wait(servers, kLoad);
  const std::string system = fmt::format("shortest queue, {} servers at {}", servers, kLoad);
  findings.claims.push_back(
      Claim{"B.2", fmt::format("{}: wait within {:.0f}%", system, 100 * error)}
          .is_near(formula, wait, error)
          .paper_errs("The paper understates the error of its approximation. At load 0.7 it "
                      "gives a wait 13% too long with 2 servers, and 41% with 5.",
                      0.92 * known_wait, 1.08 * known_wait));
}

void closed_form_q_factors(const Effort& effort, Findings& findings) {
  // Short runs cannot measure a rare source at a high load.
  const double load = effort.pick(0.6, 0.8);
  const Comparison busy(effort, {load}, 4);
  const auto q_of = [&](const char* source, const Algorithm& algorithm) {
    return Claim{source, fmt::format("Q of {} at {}", algorithm.name, load)};
  };
  const std::string rare =
      "The formula is for a source whose share tends to 0. The search stops at 1% (2% in the quick "
      "form), where Q is a little higher.";
  findings.claims.insert(
      findings.claims.end(),
      {q_of("B.3", kExhaustive)
           .is_near(taxonomy::exhaustive_service_q(kServers, load), busy.q_factor(kExhaustive),
                    0.05)
           .noting(rare),
       Claim{"B.3", "Q of longest queue at 0.8, exactly"}
           .is_near(taxonomy::exhaustive_service_q(kServers, 0.8),
                    taxonomy::longest_queue_q(kServers, 0.8), 0.001)
           .paper_errs("The paper's formula has the rare source lose every tie, but its "
                       "algorithm breaks ties at random. That shortens the rare source's wait "
                       "by the fraction 2 load (1 - load) / (2 + load).",
                       0.359, 0.361),
       q_of("B.3, corrected", kLongestQueue)
           .is_near(taxonomy::longest_queue_q(kServers, load), busy.q_factor(kLongestQueue), 0.05)
           .noting(rare),
       q_of("Table II", kRandomSplitting)
           .is_near(taxonomy::random_splitting_q(kServers, load), busy.q_factor(kRandomSplitting),
                    0.03)});

  const Comparison quiet(effort, {.load = 0.2, .source_shares = {0.4, 0.3, 0.3}}, 0.5);
  const Comparison two_sources(effort, {0.2});
  const double on_one_server = taxonomy::fixed_partition_q(kServers, 0.2, 1);
  findings.claims.insert(findings.claims.end(),
                         {Claim{"Table II", "Q of source partition at 0.2, 3 sources"}.is_near(
                              on_one_server, quiet.q_factor(kSourcePartition), 0.05),
                          Claim{"Table II", "Q of server partition at 0.2"}.is_near(
                              on_one_server, two_sources.q_factor(kRepartitioned), 0.05)});
}

void limits(const Effort& effort, Findings& findings) {
  // B.4's worst loads: one source a little above an equal share, and the others below.
  for (const std::size_t sources : {2U, 3U}) {
    const double equal = 1 / static_cast<double>(sources);
    std::vector<double> shares(sources, equal - 0.04 / static_cast<double>(sources - 1));
    shares[0] = equal + 0.04;
    const Estimate worst =
        Comparison(effort, {0.99, shares}, effort.pick(20, 6)).worst_source(kLimited, shares);
    findings.claims.push_back(
        Claim{"B.4", fmt::format("Q of limited cyclic service at 0.99, {} sources", sources)}
            .is_between(equal, equal + 0.15, 1 / worst)
            .noting(
                "Q falls to 1 / sources only in the limit; 0.15 more is allowed at this load."));
  }
  const Comparison many(effort, {.load = 0.5, .servers = 32, .service = Constant{1}}, 0.5);
  for (const Algorithm& algorithm : {kLongestQueue, kExhaustive}) {
    findings.claims.push_back(
        Claim{"B.6", fmt::format("Q of {} with 32 servers, at 0.5", algorithm.name)}.is_near(
            1, many.q_factor(algorithm), 0.01));
  }
}

void equivalences(const Effort& effort, Findings& findings) {
  const System constant{.load = 0.7, .source_shares = {1}, .service = Constant{1}};
  const sim::ReplayResult dealt = Trial(kCyclicSplitting, constant, 10'000, effort.seed).replay();
  const sim::ReplayResult pooled = Trial(kFcfs, constant, 10'000, effort.seed).replay();
  double gap = 0;
  for (std::size_t job = 0; job < dealt.jobs.size(); ++job) {
    gap = std::max(gap, std::abs(dealt.jobs[job].start - pooled.jobs[job].start));
  }
  findings.claims.insert(
      findings.claims.end(),
      {Claim{"B.5", "constant service: largest gap between starts, in turn and FCFS"}.is_near(
           0, gap, 0),
       Claim{"B.5", "their mean response at 0.7"}.is_near(
           1 + taxonomy::constant_service_wait(kServers, 0.7),
           simulated_mean(effort, kCyclicSplitting, constant), 0.01),
       Claim{"B.7", "cyclic splitting of batches of 6 at 0.5: mean response"}.is_near(
           1 + taxonomy::batch_wait(0.5, 2),
           simulated_mean(effort, kCyclicSplitting, {.load = 0.5, .batch = 2 * kServers}), 0.02)});
}

}  // namespace

void check_formulas(const Effort& effort, Findings& findings) {
  cyclic_splitting(effort, findings);
  shortest_queue(effort, findings, 2, 0.08, 1.108);
  shortest_queue(effort, findings, 5, 0.25, 0.393);
  closed_form_q_factors(effort, findings);
  limits(effort, findings);
  equivalences(effort, findings);
}

}  // namespace shunt::reproduce::sharing
