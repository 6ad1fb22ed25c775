#pragma once

#include "sim_harness/replay/verdict/verdict.hpp"
#include "sim_harness/tuning/trial_runner.hpp"

namespace shunt::tuning {

struct TuneOptions {
  SearchOptions search;
  RunnerOptions runner;
  double holdout = 0.4;  ///< The fraction of the jobs, at the end, that the search never sees.
};

struct SearchRun {
  SearchResult found;
  sim::JobIndex earlier_jobs = 0;
  std::size_t replayed = 0;
  std::size_t reused = 0;
};

enum class Verdict : std::uint8_t {
  improved,
  nothing_better,  ///< On the earlier part.
  within_noise,
  worse,
  guard_broken,
  far_from_real,  ///< The replay of the site as it runs misses its waits more than twofold.
};

/// How one setting did on the later part.
struct Contender {
  PolicyChoice policy;
  sim::Estimates estimates;
  sim::PolicyEffect effect;
};

struct Assessment {
  Verdict verdict = Verdict::nothing_better;
  Contender current;
  Contender all_partitions;
  std::optional<Contender> candidate;
  std::optional<Guard> broken_guard;
  sim::Verdict against_site;  ///< Of the settings that are written.
};

/// The policies to search when none is named: all that this configuration's plugin can run as a
/// replay does, and that need no consent to move waiting jobs.
std::vector<const PolicyInfo*> default_policies(const Config& config);

/// Throws InputError if the configuration is not one for the plugin, or the log is too short.
SearchRun search_earlier_part(const sim::Scenario& scenario, const Config& config,
                              const TuneOptions& options);

/// Replays the whole log, so that the queue and the learner are warm, and counts the later jobs.
Assessment assess_on_later_part(const sim::Scenario& scenario, const Config& config,
                                const TuneOptions& options, const SearchRun& run);

}  // namespace shunt::tuning
