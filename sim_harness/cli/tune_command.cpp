#include <fmt/core.h>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/display/progress_bar.hpp"
#include "sim_harness/tuning/config_text.hpp"
#include "sim_harness/tuning/tune_output.hpp"

namespace shunt::cli {
namespace {

using Clock = std::chrono::steady_clock;

struct TuneArguments {
  ScenarioOptions scenario;
  std::string output;
  std::vector<std::string> policies;
  std::string objective = "slowdown";
  std::vector<std::string> guards{"p99-wait=15%"};
  std::uint64_t trials = tuning::SearchOptions().trials;
  std::string time_budget;
  double holdout = tuning::TuneOptions().holdout;
  std::uint64_t threads = 0;
  std::string trials_dir;
  std::string shard;
  bool json = false;
};

sim::Metric metric_named(std::string_view option, std::string_view name) {
  std::vector<std::string_view> names(sim::kMetrics.size());
  std::ranges::transform(sim::kMetrics, names.begin(), &sim::MetricInfo::name);
  check_word(option, "figure", name, names);
  return std::ranges::find(sim::kMetrics, name, &sim::MetricInfo::name)->metric;
}

std::vector<tuning::Guard> parse_guards(const std::vector<std::string>& texts) {
  std::vector<tuning::Guard> guards;
  if (texts == std::vector<std::string>{"none"}) return guards;
  for (const std::string& text : texts) {
    const std::vector<std::string_view> parts = split(text, '=');
    const auto percent = parts.size() == 2 && parts[1].ends_with('%')
                             ? parse_number(parts[1].substr(0, parts[1].size() - 1))
                             : std::nullopt;
    if (!percent || *percent < 0) {
      throw UsageError(
          "--guard: expected a figure and a percentage, such as p99-wait=15%, or "
          "just none; found " +
          in_quotes(text));
    }
    const sim::Metric metric = metric_named("--guard", parts[0]);
    std::erase_if(guards, [&](const tuning::Guard& guard) { return guard.metric == metric; });
    guards.push_back({metric, *percent / 100});
  }
  return guards;
}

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

tuning::TuneOptions tune_options(const TuneArguments& arguments) {
  tuning::TuneOptions options{.search = {.goal = {metric_named("--objective", arguments.objective),
                                                  parse_guards(arguments.guards)},
                                         .trials = arguments.trials},
                              .runner = {.threads = arguments.threads,
                                         .deadline = parse_deadline(arguments.time_budget),
                                         .store_folder = arguments.trials_dir,
                                         .shard = parse_shard(arguments.shard)},
                              .holdout = arguments.holdout};
  for (const std::string& name : arguments.policies) {
    check_word("--policy", "policy", name, policy_names());
    options.search.policies.push_back(find_policy(name));
  }
  return options;
}

void check_tune_files(const TuneArguments& arguments) {
  if (arguments.scenario.config.empty()) throw UsageError("--config is required");
  if (arguments.shard.empty()) {
    if (arguments.output.empty()) throw UsageError("--output is required");
  } else if (arguments.trials_dir.empty()) {
    throw UsageError("--shard needs --trials-dir, a folder that all shards share");
  } else if (!arguments.output.empty()) {
    throw UsageError("a shard writes no --output; afterwards, run once more without --shard");
  }
  check_output("--output", arguments.output, arguments.scenario.traces);
}

tuning::SearchRun search_with_progress(const LoadedScenario& loaded, tuning::TuneOptions options) {
  sim::ProgressBar progress;
  const auto planned = static_cast<double>(tuning::planned_trials(options.search));
  const Clock::time_point start = Clock::now();
  options.runner.progress = [&](std::size_t done) {
    double fraction = static_cast<double>(done) / planned;
    if (const auto deadline = options.runner.deadline; deadline && *deadline > start) {
      fraction = std::max(fraction, Seconds{Clock::now() - start} / Seconds{*deadline - start});
    }
    progress.update(fmt::format("tuning: {} replays", done), fraction);
  };
  return tuning::search_earlier_part(loaded.scenario, loaded.config, options);
}

void run_tune(const TuneArguments& arguments) {
  tuning::TuneOptions options = tune_options(arguments);
  check_tune_files(arguments);
  const std::string& input = arguments.scenario.config;
  const LoadedScenario loaded = load_scenario(arguments.scenario);
  options.runner.scheduler = loaded.scheduler;
  options.runner.config_text = tuning::ConfigText::read(input).text();
  if (options.runner.config_text.empty()) {
    throw InputError(input, 0, "must be a file that can be read twice, not a pipe");
  }
  if (arguments.policies.empty()) options.search.policies = tuning::default_policies(loaded.config);

  const tuning::SearchRun run = search_with_progress(loaded, options);
  if (!arguments.trials_dir.empty()) {
    fmt::print(stderr, "shunt: replayed {} trials, and found {} in {}\n", run.replayed, run.reused,
               printable(arguments.trials_dir));
  }
  if (!arguments.shard.empty()) return;
  const tuning::Assessment assessment =
      tuning::assess_on_later_part(loaded.scenario, loaded.config, options, run);

  // Read again, so that what was edited during the search is not lost.
  const auto before = tuning::ConfigText::read(input);
  if (before.text() != options.runner.config_text) {
    fmt::print(stderr, "shunt: {} changed during the search, which used its former settings\n",
               printable(input));
  }
  const bool improved = assessment.verdict == tuning::Verdict::improved;
  const auto after = improved ? before.with_policy(assessment.candidate->policy) : before;
  if (improved || arguments.output != input) replace_file(arguments.output, after.bytes());
  const auto render = arguments.json ? tuning::outcome_json : tuning::outcome_text;
  fmt::print("{}",
             render({loaded.scenario, options.search.goal, run, assessment, input, arguments.output,
                     tuning::line_difference(before.text(), after.text())}));
}

}  // namespace

void define_tune(Command& command) {
  const auto arguments = std::make_shared<TuneArguments>();
  add_scenario_options(command, arguments->scenario).required();
  add_tiers_option(command, arguments->scenario);
  command.option("--output", arguments->output, "The configuration to write; may be the --config")
      .value_name("FILE");
  command.option("--policy", arguments->policies, "Search only these policies")
      .comma_separated()
      .value_name("A,B");
  command.option("--objective", arguments->objective, "The figure to make as low as possible")
      .one_of({"slowdown", "mean-wait", "p99-wait", "response"})
      .show_default();
  command
      .option("--guard", arguments->guards,
              "How much worse than now a figure may get: any objective, or max-wait. Repeat it "
              "for several, or give none (default: p99-wait=15%)")
      .comma_separated()
      .value_name("FIGURE=N%");
  command.option("--trials", arguments->trials, "Settings to try, beyond each policy's defaults")
      .between(0, 1e6)
      .value_name("N")
      .show_default();
  command
      .option("--time-budget", arguments->time_budget,
              "End the search after this long, such as 30s or 10m, with the best so far")
      .value_name("DURATION");
  command.option("--holdout", arguments->holdout, "The fraction of the log kept for the verdict")
      .between(0.05, 0.95)
      .value_name("X")
      .show_default();
  command.option("--scheduler", arguments->scenario.scheduler, kSchedulerHelp)
      .one_of({"slurm", "easy", "conservative", "fcfs"});
  add_threads_option(command, arguments->threads);
  command
      .option("--trials-dir", arguments->trials_dir,
              "Keep each trial's result in this folder, and use those already there")
      .value_name("DIR");
  command
      .option(
          "--shard", arguments->shard,
          "Work as one of N processes that fill --trials-dir; a last run without --shard merges")
      .value_name("I/N");
  command.flag("--json", arguments->json, "Print the outcome as JSON");
  command.footer(
      "Settings are chosen on the earlier part of the log and judged on the later part. Unless the "
      "gain there is beyond noise and the guards hold, the current settings stay.\n\n"
      "Examples:\n"
      "  shunt tune jobs.txt --config shunt.yaml --output tuned.yaml\n"
      "  shunt tune jobs.txt --config shunt.yaml --output shunt.yaml --policy fixed-cutoffs");
  command.on_run([arguments] { run_tune(*arguments); });
}

}  // namespace shunt::cli
