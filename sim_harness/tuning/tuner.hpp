#pragma once

#include "sim_harness/replay/verdict/verdict.hpp"
#include "sim_harness/tuning/steps.hpp"

namespace shunt::tuning {

struct TuneOptions {
  SearchOptions search;
  RunnerOptions runner;
  double holdout = 0.4;  ///< The fraction of the jobs, at the end, that the search never sees.
  bool tries_overflows = false;
};

struct SearchRun {
  SearchResult found;
  sim::JobIndex earlier_jobs = 0;
  std::size_t replayed = 0;
  std::size_t reused = 0;
  std::vector<Change> overflows;  ///< Chosen on top of the best policy, with limits on guests.
};

struct Assessment {
  HoldoutResult verdict = HoldoutResult::nothing_better;
  Contender current;
  Contender all_partitions;
  std::optional<Contender> candidate;
  std::optional<Guard> broken_guard;
  sim::Verdict against_site;    ///< Compares the settings that are written with today's.
  std::vector<Step> overflows;  ///< Judged on top of the policy that is written.
};

/// The jobs that a search may see.
sim::Scenario earlier_part(const sim::Scenario& scenario, double holdout);

/// The policies to search when none is named: all that this configuration's plugin can run as a
/// replay does, and that need no consent to move waiting jobs.
std::vector<const PolicyInfo*> default_policies(const Config& config);

/// Throws InputError if the configuration is not one for the plugin, or the log is too short.
SearchRun search_earlier_part(const sim::Scenario& scenario, const Config& config,
                              const TuneOptions& options);

Assessment assess_on_later_part(const sim::Scenario& scenario, const Config& config,
                                const TuneOptions& options, const SearchRun& run);

}  // namespace shunt::tuning
