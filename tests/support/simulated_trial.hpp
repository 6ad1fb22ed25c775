#pragma once

#include <fmt/core.h>

#include "policy_core/support/input_error.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/audit/audit.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/logs/generator/realistic_trace.hpp"

// Trials that are run in a replay, with the Router switching modes as it does in the plugin, and
// are then audited from what sacct and the plugin's history would show.
namespace shunt::testing {

inline constexpr double kTrialDay = 86400;
/// The queue fills for this long before the first period that is audited.
inline constexpr double kTrialWarmUp = 8 * kTrialDay;

struct TrialSite {
  Config config;
  sim::Trace trace;
};

/// Each job's wait, when `days` is the length of a period. For 0, Shunt always enforces.
inline std::vector<double> waits_in(const TrialSite& site, double period_days) {
  Config config = site.config;
  if (period_days > 0) config.plugin.trial = Seconds{period_days * kTrialDay};
  const sim::Scenario scenario = sim::prepare_scenario(site.trace, config);
  sim::ReplayOptions options =
      sim::discipline_options(sim::default_discipline(config), config.seed);
  options.follow_trial = true;
  const sim::ReplayResult result = sim::replay(scenario, config, options);
  std::vector<double> waits;
  for (std::size_t i = 0; i < site.trace.jobs.size(); ++i) {
    waits.push_back(result.jobs.at(i).start - site.trace.jobs[i].submit);
  }
  return waits;
}

/// The audit on the day that the trial has run for `days`. The jobs have no notes, and no users.
inline audit::Audit audit_after(const TrialSite& site, std::span<const double> waits,
                                double period_days, double days, double start = kTrialWarmUp) {
  const double now = start + days * kTrialDay;
  sim::Trace dump{.profiles = site.trace.profiles};
  for (std::size_t i = 0; i < waits.size() && site.trace.jobs[i].submit < now; ++i) {
    sim::TraceJob job = site.trace.jobs[i];
    job.user = 0;
    const double started = job.submit + waits[i];
    job.recorded_wait = started <= now ? static_cast<float>(waits[i]) : -1;
    if (started + job.run <= now) {
      dump.jobs.push_back(job);
    } else {
      job.run = 0;
      dump.unfinished.push_back({job});
    }
  }
  const RecordedSettings settings{.trial = Seconds{period_days * kTrialDay},
                                  .seed = site.config.seed};
  return audit::run_audit(audit::audit_log_of(dump, {}),
                          {.history = {{Seconds{start}, Seconds{now}, settings}}}, {});
}

inline Config trial_config(std::string_view yaml, std::uint64_t seed) {
  return value_or_throw(parse_config(fmt::format("version: 1\nseed: {}\n{}", seed, yaml), "trial"));
}

/// Users who submit in bursts, some 300 jobs a day on 64 CPUs, with limits of up to two days.
inline sim::Trace bursty_jobs(double load, double days, std::uint64_t seed) {
  constexpr std::uint32_t kCpus = 64;
  const double span = kTrialWarmUp + days * kTrialDay;
  sim::RealisticWorkload workload{.cpus = kCpus, .load = load, .jobs = 10'000, .seed = seed};
  // The generator takes a number of jobs, and each seed has jobs of other sizes.
  for (;;) {
    sim::Trace trace = sim::realistic_trace(workload);
    const double reached = trace.jobs.back().submit / span;
    if (reached >= 1 && reached < 1.5) return trace;
    workload.jobs = static_cast<std::size_t>(static_cast<double>(workload.jobs) * 1.1 / reached);
  }
}

/// One-CPU jobs that arrive one by one at random.
inline sim::Trace steady_jobs(const Distribution& sizes, std::uint32_t cpus, double load,
                              double days, std::uint64_t seed) {
  const double rate = load * cpus / mean_of(sizes);
  const double jobs = 1.1 * rate * (kTrialWarmUp + days * kTrialDay);
  return sim::poisson_trace({.sizes = sizes,
                             .source_rates = {rate},
                             .jobs = static_cast<std::size_t>(jobs),
                             .seed = seed});
}

/// Shunt has nothing to change: there is one partition, and no nudge.
inline TrialSite site_with_no_choice(double load, double days, std::uint64_t seed) {
  return {trial_config("policy: all-partitions\npartitions: [{name: a, cpus: 64, default: true}]",
                       seed),
          bursty_jobs(load, days, seed)};
}

/// Every job runs for four hours on one of 8 CPUs, so no order of starts can change the total wait.
/// Their limits differ, so the nudge does change the order.
inline TrialSite site_with_equal_jobs(double load, double days, std::uint64_t seed) {
  TrialSite site{trial_config("nudge: true\nsize: time-limit\npoll_interval: 5m\n"
                              "priority: {fairshare: 10000, age: 1000}\n"
                              "partitions: [{name: a, cpus: 8, default: true}]",
                              seed),
                 steady_jobs(Constant{4 * 3600}, 8, load, days, seed)};
  Random random(~seed);
  for (sim::TraceJob& job : site.trace.jobs) job.limit *= static_cast<double>(1 + random.below(6));
  return site;
}

}  // namespace shunt::testing
