#include "sim_harness/cli/search_options.hpp"

#include <fmt/core.h>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/option_checks.hpp"

namespace shunt::cli {
namespace {

using Clock = std::chrono::steady_clock;

std::optional<Clock::time_point> parse_deadline(const std::string& budget) {
  if (budget.empty()) return std::nullopt;
  const auto duration = parse_duration(budget);
  if (!duration || *duration <= Seconds{0}) {
    throw UsageError("--time-budget: expected a duration such as 30s or 10m, found " +
                     in_quotes(budget));
  }
  if (*duration > std::chrono::years{1}) return std::nullopt;
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(*duration);
}

/// Job arrays count from 0 or from 1, so shard N is shard 0.
tuning::Shard parse_shard(const std::string& text) {
  constexpr double kMostShards = 100'000;
  if (text.empty()) return {};
  const std::vector<std::string_view> parts = split(text, '/');
  if (parts.size() == 2 && text.find_first_not_of("0123456789/") == std::string::npos) {
    const double index = parse_number(parts[0]).value_or(HUGE_VAL);
    const double count = parse_number(parts[1]).value_or(0);
    if (count >= 1 && count <= kMostShards && index <= count) {
      return {static_cast<std::size_t>(std::fmod(index, count)), static_cast<std::size_t>(count)};
    }
  }
  throw UsageError("--shard: expected I/N with I up to N, such as 3/8, found " + in_quotes(text));
}

}  // namespace

void add_search_options(Command& command, SearchArguments& arguments) {
  command
      .option("--time-budget", arguments.time_budget,
              "End the search after this long, such as 30s or 10m, with the best so far")
      .value_name("DURATION");
  add_threads_option(command, arguments.threads);
  command
      .option("--trials-dir", arguments.trials_dir,
              "Keep the result of each replay in this folder, and reuse the results already there")
      .value_name("DIR");
  command
      .option("--shard", arguments.shard,
              "Do part I of N of the search, into --trials-dir. A last run without --shard merges "
              "the parts")
      .value_name("I/N");
}

tuning::RunnerOptions runner_options(const SearchArguments& arguments, bool writes_files) {
  tuning::RunnerOptions options{.threads = arguments.threads,
                                .deadline = parse_deadline(arguments.time_budget),
                                .store_folder = arguments.trials_dir,
                                .shard = parse_shard(arguments.shard)};
  if (arguments.shard.empty()) return options;
  if (arguments.trials_dir.empty()) {
    throw UsageError("--shard needs --trials-dir, a folder that all shards share");
  }
  if (writes_files) {
    throw UsageError("a shard writes no --output; afterwards, run once more without --shard");
  }
  return options;
}

void show_progress(tuning::RunnerOptions& options, sim::ProgressBar& bar, std::string_view label,
                   std::size_t planned) {
  options.progress = [&bar, label, planned, deadline = options.deadline,
                      start = Clock::now()](std::size_t done) {
    double fraction = static_cast<double>(done) / static_cast<double>(planned);
    if (deadline && *deadline > start) {
      fraction = std::max(fraction, Seconds{Clock::now() - start} / Seconds{*deadline - start});
    }
    bar.update(fmt::format("{}: {} replays", label, done), fraction);
  };
}

void print_use_of_store(const SearchArguments& arguments, std::size_t replayed,
                        std::size_t reused) {
  if (arguments.trials_dir.empty()) return;
  fmt::print(stderr, "shunt: replayed {} trials, and found {} in {}\n", replayed, reused,
             printable(arguments.trials_dir));
}

}  // namespace shunt::cli
