#include <fmt/core.h>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/cli/search_options.hpp"
#include "sim_harness/replay/caveats.hpp"
#include "sim_harness/tuning/change_search.hpp"
#include "sim_harness/tuning/config_text.hpp"
#include "sim_harness/tuning/tune_output.hpp"

namespace shunt::cli {
namespace {

struct TuneArguments {
  ScenarioOptions scenario;
  std::string output;
  std::vector<std::string> policies;
  std::string objective = "slowdown";
  std::vector<std::string> guards{"p99-wait=15%"};
  std::uint64_t trials = tuning::SearchOptions().trials;
  double holdout = tuning::TuneOptions().holdout;
  SearchArguments search;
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

tuning::TuneOptions tune_options(const TuneArguments& arguments) {
  tuning::TuneOptions options{.holdout = arguments.holdout,
                              .tries_overflows = arguments.policies.empty()};
  options.search.goal = {metric_named("--objective", arguments.objective),
                         parse_guards(arguments.guards)};
  options.search.trials = arguments.trials;
  options.runner = runner_options(arguments.search, !arguments.output.empty());
  for (const std::string& name : arguments.policies) {
    check_word("--policy", "policy", name, policy_names());
    options.search.policies.push_back(find_policy(name));
  }
  return options;
}

void check_tune_files(const TuneArguments& arguments) {
  if (arguments.scenario.config.empty()) throw UsageError("--config is required");
  if (arguments.search.shard.empty() && arguments.output.empty()) {
    throw UsageError("--output is required");
  }
  check_output("--output", arguments.output, arguments.scenario.traces);
}

tuning::SearchRun search_with_progress(const LoadedScenario& loaded, tuning::TuneOptions options) {
  sim::ProgressBar progress;
  const std::size_t overflows = options.tries_overflows ? tuning::kMostChangesTried : 0;
  show_progress(options.runner, progress, "tuning",
                tuning::planned_trials(options.search) + tuning::planned_change_trials(overflows));
  return tuning::search_earlier_part(loaded.scenario, loaded.config, options);
}

void run_tune(const TuneArguments& arguments) {
  tuning::TuneOptions options = tune_options(arguments);
  check_tune_files(arguments);
  const std::string& input = arguments.scenario.config;
  const LoadedScenario loaded = load_scenario(arguments.scenario);
  options.runner.scheduler = loaded.scheduler;
  const auto at_start = tuning::ConfigText::read(input);
  if (at_start.text().empty()) {
    throw InputError(input, 0, "must be a file that can be read twice, not a pipe");
  }
  options.runner.config_text = at_start.with_inventory();
  for (const std::string& note : sim::caveats(loaded.scenario, loaded.config, loaded.scheduler)) {
    fmt::print(stderr, "shunt: {}\n", printable(note));
  }
  if (arguments.policies.empty()) options.search.policies = tuning::default_policies(loaded.config);

  const tuning::SearchRun run = search_with_progress(loaded, options);
  print_use_of_store(arguments.search, run.replayed, run.reused);
  if (!arguments.search.shard.empty()) return;
  const tuning::Assessment assessment =
      tuning::assess_on_later_part(loaded.scenario, loaded.config, options, run);

  // Read again, so that what was edited during the search is not lost.
  const auto before = tuning::ConfigText::read(input);
  if (before.text() != at_start.text()) {
    fmt::print(stderr, "shunt: {} changed during the search, which used its former settings\n",
               printable(input));
  }
  const bool improved = assessment.verdict == tuning::HoldoutResult::improved;
  auto after = improved ? before.with_policy(assessment.candidate->policy) : before;
  const std::vector<tuning::Change> overflows = tuning::changes_that_hold(assessment.overflows);
  if (!overflows.empty()) after = after.with_edits(tuning::edits_to_write(overflows));
  after = after.moved_to(arguments.output);
  if (after.text() != before.text() || arguments.output != input) {
    replace_file(arguments.output, after.bytes());
  }
  const auto render = arguments.json ? tuning::outcome_json : tuning::outcome_text;
  fmt::print("{}",
             render({loaded.scenario, options.search.goal, run, assessment, input, arguments.output,
                     tuning::line_difference(before.text(), after.text())}));
}

}  // namespace

void define_tune(Command& command) {
  const auto arguments = std::make_shared<TuneArguments>();
  add_scenario_options(command, arguments->scenario).required();
  add_routing_options(command, arguments->scenario);
  command
      .option("--output", arguments->output,
              "The configuration to write; it may be the same file as --config")
      .value_name("FILE");
  command.option("--policy", arguments->policies, "Search only these policies, and no overflows")
      .comma_separated()
      .value_name("A,B");
  command.option("--objective", arguments->objective, "The figure to make as low as possible")
      .one_of({"slowdown", "mean-wait", "p99-wait", "response"})
      .show_default();
  command
      .option("--guard", arguments->guards,
              "How much worse than now a figure may get. FIGURE is a value of --objective, or "
              "max-wait. Repeat the option for several figures, or give the word none (default: "
              "p99-wait=15%)")
      .comma_separated()
      .value_name("FIGURE=N%");
  command.option("--trials", arguments->trials, "Settings to try, beyond each policy's defaults")
      .between(0, 1e6)
      .value_name("N")
      .show_default();
  command
      .option("--holdout", arguments->holdout,
              "The fraction of the log, at its end, on which the chosen settings are judged")
      .between(0.05, 0.95)
      .value_name("X")
      .show_default();
  command.option("--scheduler", arguments->scenario.scheduler, kSchedulerHelp)
      .one_of({"slurm", "easy", "conservative", "fcfs"});
  add_search_options(command, arguments->search);
  command.flag("--json", arguments->json, "Print the outcome as JSON");
  command.footer(
      "Settings are chosen on the earlier part of the log and judged on the later part. The "
      "current settings stay unless the gain there is clear and no --guard is exceeded.\n\n"
      "Examples:\n"
      "  shunt tune jobs.txt --config shunt.yaml --output tuned.yaml\n"
      "  shunt tune jobs.txt --config shunt.yaml --output shunt.yaml --policy fixed-cutoffs");
  command.on_run([arguments] { run_tune(*arguments); });
}

}  // namespace shunt::cli
