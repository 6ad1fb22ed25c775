#pragma once

#include "sim_harness/cli/command.hpp"
#include "sim_harness/display/progress_bar.hpp"
#include "sim_harness/tuning/trial_runner.hpp"

// What `tune` and `advise` have in common.
namespace shunt::cli {

struct SearchArguments {
  std::string time_budget;
  std::uint64_t threads = 0;
  std::string trials_dir;
  std::string shard;
};

/// Adds --time-budget, --threads, --trials-dir and --shard.
void add_search_options(Command& command, SearchArguments& arguments);

/// Throws UsageError, also for a shard that `writes_files`.
tuning::RunnerOptions runner_options(const SearchArguments& arguments, bool writes_files);

/// Makes the runner draw the bar. The bar and the label must outlive the options.
void show_progress(tuning::RunnerOptions& options, sim::ProgressBar& bar, std::string_view label,
                   std::size_t planned);

void print_use_of_store(const SearchArguments& arguments, std::size_t replayed, std::size_t reused);

}  // namespace shunt::cli
