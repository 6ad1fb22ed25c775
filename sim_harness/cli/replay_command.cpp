#include <fmt/core.h>

#include <atomic>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"
#include "sim_harness/display/progress_bar.hpp"
#include "sim_harness/replay/caveats.hpp"
#include "sim_harness/replay/output/comparison.hpp"
#include "sim_harness/replay/output/jobs_csv.hpp"
#include "sim_harness/replay/parallel.hpp"
#include "sim_harness/replay/report/report.hpp"

namespace shunt::cli {
namespace {

/// Each running replay holds memory for every job. Without --threads, only so many replays run at
/// once that they hold this many jobs together.
constexpr std::size_t kMostJobsInFlight = 12'000'000;

struct ReplayArguments {
  ScenarioOptions scenario;
  std::vector<std::string> policies;
  std::string warm_up;
  std::uint64_t threads = 0;
  bool json = false;
  std::string jobs_out;
  std::string report;
};

/// The start of the log that is replayed but not counted, as a fraction of the jobs or as a time.
struct WarmUp {
  double fraction = 0;
  Seconds time{};
};

WarmUp parse_warm_up(std::string_view text) {
  if (text.empty() || text == "0") return {};
  if (text.ends_with('%')) {
    const auto percent = parse_number(text.substr(0, text.size() - 1));
    if (percent && *percent >= 0 && *percent < 100) return {.fraction = *percent / 100};
  } else if (const auto time = parse_duration(text); time && !parse_number(text)) {
    // A bare number would be minutes, but could well be meant as jobs.
    return {.time = *time};
  }
  throw UsageError(
      "--warm-up: expected a share of the jobs such as 10%, or a time such as 7d, found " +
      in_quotes(text));
}

sim::JobIndex warm_up_jobs(const WarmUp& warm_up, const sim::Trace& trace) {
  const std::vector<sim::TraceJob>& jobs = trace.jobs;
  const auto first = std::ranges::lower_bound(jobs, jobs.front().submit + warm_up.time.count(), {},
                                              &sim::TraceJob::submit);
  if (first == jobs.end()) {
    throw InputError(trace.name, 0,
                     "--warm-up leaves no job to count: the log spans " +
                         format_rough_duration(Seconds{jobs.back().submit - jobs.front().submit}));
  }
  const auto share = std::lround(warm_up.fraction * static_cast<double>(jobs.size()));
  return static_cast<sim::JobIndex>(std::clamp(share, first - jobs.begin(), std::ssize(jobs) - 1));
}

void check_replay_arguments(const ReplayArguments& arguments) {
  std::vector<std::string_view> known = policy_names();
  known.push_back(sim::kRecordedPolicy);
  for (const std::string& name : arguments.policies) check_word("--policy", "policy", name, known);
  std::vector<std::string> taken = arguments.scenario.traces;
  taken.push_back(arguments.scenario.config);
  check_output("--jobs-out", arguments.jobs_out, taken);
  taken.push_back(arguments.jobs_out);
  check_output("--report", arguments.report, taken);
}

/// Hands each policy's position and result to `done`, on any thread.
void replay_policies(const LoadedScenario& loaded, const std::vector<std::string>& policies,
                     const ReplayArguments& arguments,
                     const std::function<void(std::size_t, sim::ReplayResult)>& done) {
  const std::size_t jobs = loaded.scenario.trace.jobs.size();
  const std::size_t threads =
      arguments.threads > 0
          ? arguments.threads
          : std::clamp<std::size_t>(kMostJobsInFlight / jobs, 1, sim::usable_cores());
  sim::ProgressBar progress;
  std::atomic<std::size_t> started_in_all = 0;
  sim::for_each_in_parallel(policies.size(), threads, [&](std::size_t i) {
    std::size_t shown = 0;
    const auto show = [&](std::size_t started) {
      const std::size_t total = started_in_all += started - std::exchange(shown, started);
      progress.update("replaying",
                      static_cast<double>(total) / static_cast<double>(jobs * policies.size()));
    };
    sim::ReplayOptions options = sim::discipline_options(loaded.scheduler, loaded.config.seed);
    options.plan_samples = arguments.report.empty() ? 0 : report::kPlanSamples;
    options.progress = show;
    done(i, sim::replay(loaded.scenario, sim::with_policy(loaded.config, policies[i]), options));
    show(jobs);
  });
}

/// The replays of the policies that were asked for, followed by those that the verdict needs.
struct Replays {
  std::vector<sim::PolicySummary> rows;  ///< Only of the policies that were asked for.
  std::vector<sim::PolicyEffect> effects;
  std::vector<sim::ReplayResult> results;  ///< Empty ones, unless a file needs them.
  std::optional<sim::Baseline> baseline;
};

Replays replay_all(const LoadedScenario& loaded, const ReplayArguments& arguments,
                   sim::JobIndex first) {
  const sim::Scenario& scenario = loaded.scenario;
  const auto last = static_cast<sim::JobIndex>(scenario.trace.jobs.size());
  const bool reports = !arguments.report.empty();
  std::vector<std::string> policies = arguments.policies;
  if (policies.empty()) policies.push_back(loaded.config.policy.name);
  Replays replays{.rows = std::vector<sim::PolicySummary>(policies.size())};
  const auto include = [&](std::string_view policy) {
    if (std::ranges::count(policies, policy) == 0) policies.emplace_back(policy);
  };
  const sim::BaselineChoice site = sim::choose_baseline(scenario, loaded.config);
  if (site.in_log || reports) include(site.policy);
  if (reports) include(sim::kSlurmPolicy);
  const std::size_t baseline = std::ranges::find(policies, site.policy) - policies.begin();
  replays.effects.resize(policies.size());
  replays.results.resize(policies.size());
  const auto largest =
      arguments.json ? sim::largest_jobs(scenario, first) : std::vector<sim::JobIndex>{};

  replay_policies(loaded, policies, arguments, [&](std::size_t i, sim::ReplayResult result) {
    const sim::PolicyEffect& effect = replays.effects[i] = sim::effect_of(scenario, result, first);
    if (i == baseline) {
      replays.baseline = {effect, sim::check_reality(scenario, result, first, last).overall};
    }
    if (i < replays.rows.size()) {
      replays.rows[i] = {
          policies[i],          result.oracle, sim::summarise(scenario, result, first, last),
          result.final_plan,    effect.reach,  sim::mean_wait_of(scenario, result, largest),
          result.final_gpu_plan};
    }
    if (!arguments.jobs_out.empty() || reports) replays.results[i] = std::move(result);
  });
  return replays;
}

sim::Verdict verdict_on(const sim::PolicyEffect& effect, const LoadedScenario& loaded,
                        const Replays& replays) {
  return sim::pass_verdict(loaded.scenario, loaded.config, loaded.scheduler, effect,
                           replays.baseline ? &*replays.baseline : nullptr);
}

/// The verdict with --route-all switched, if that could change it.
std::optional<sim::Verdict> other_view(const sim::Verdict& verdict, LoadedScenario& loaded,
                                       const ReplayArguments& arguments, const Replays& replays,
                                       sim::JobIndex first) {
  sim::Scenario& scenario = loaded.scenario;
  const auto named = [](const sim::Naming& naming) { return !naming.asked.empty(); };
  if (!verdict.change || std::ranges::none_of(scenario.naming, named)) return std::nullopt;
  std::optional<sim::Verdict> other;
  scenario.route_all = !scenario.route_all;
  replay_policies(loaded, {verdict.policy}, arguments, [&](std::size_t, const auto& result) {
    other = verdict_on(sim::effect_of(scenario, result, first), loaded, replays);
  });
  scenario.route_all = !scenario.route_all;
  return other;
}

void run_replay(const ReplayArguments& arguments) {
  const WarmUp warm_up = parse_warm_up(arguments.warm_up);
  check_replay_arguments(arguments);
  LoadedScenario loaded = load_scenario(arguments.scenario);
  const sim::Scenario& scenario = loaded.scenario;
  for (std::string& note : sim::caveats(scenario, loaded.config, loaded.scheduler)) {
    fmt::print(stderr, "shunt: {}\n", printable(note));
    loaded.scenario.trace.notes.push_back(std::move(note));
  }
  const sim::JobIndex first = warm_up_jobs(warm_up, scenario.trace);
  const Replays replays = replay_all(loaded, arguments, first);
  const auto asked_for = std::span(replays.effects).first(replays.rows.size());
  const std::size_t subject = sim::choose_subject(
      asked_for, loaded.config, replays.baseline ? replays.baseline->effect.policy : "");
  const sim::Verdict verdict = verdict_on(asked_for[subject], loaded, replays);

  if (!arguments.jobs_out.empty()) {
    sim::JobsCsv csv(arguments.jobs_out);
    for (std::size_t i = 0; i < replays.rows.size(); ++i) csv.add(scenario, replays.results[i]);
    csv.commit();
  }
  if (!arguments.report.empty()) {
    const auto other = other_view(verdict, loaded, arguments, replays, first);
    replace_file(arguments.report,
                 report::render_report({scenario, loaded.config, replays.results, verdict, other,
                                        loaded.scheduler, first}));
  }
  const auto render = arguments.json ? sim::comparison_json : sim::comparison_text;
  fmt::print("{}", render({scenario, loaded.scheduler, first, replays.rows, verdict}));
}

std::string policy_help() {
  std::string help = "The usual policies (`man shunt.yaml` has them all):\n";
  for (const std::string_view name : {"adaptive", "fixed-cutoffs", "all-partitions"}) {
    help += fmt::format("  {:<20}{}\n", name, find_policy(name)->summary);
  }
  return help + fmt::format("  {:<20}no change: each job runs where the log says that it ran",
                            sim::kRecordedPolicy);
}

std::string scheduler_help() {
  std::string help = "\n\nThe usual schedulers (docs/reference/commands.md has them all):";
  for (const sim::Discipline& discipline : sim::disciplines()) {
    if (discipline.name != sim::kSlurmDiscipline && discipline.name != "easy") continue;
    help += fmt::format("\n  {:<20}{}", discipline.name, discipline.summary);
  }
  return help;
}

}  // namespace

void define_replay(Command& command) {
  const auto arguments = std::make_shared<ReplayArguments>();
  add_scenario_options(command, arguments->scenario).required();
  add_routing_options(command, arguments->scenario);
  command
      .option("--policy", arguments->policies, "Policies to compare; default: the configured one")
      .comma_separated()
      .value_name("A,B");
  command.option("--scheduler", arguments->scenario.scheduler, kSchedulerHelp)
      .one_of(sim::discipline_names())
      .value_name("NAME");
  command
      .option("--warm-up", arguments->warm_up,
              "Replay but do not count the first part of the log: a share of the jobs such as 10%, "
              "or a time such as 7d")
      .value_name("PART");
  add_threads_option(command, arguments->threads);
  command.flag("--json", arguments->json, "Print the results as JSON");
  command.option("--jobs-out", arguments->jobs_out, "Write each job's outcome as CSV")
      .value_name("FILE");
  command.option("--report", arguments->report, "Write the comparison as one HTML page")
      .value_name("FILE");
  command.footer(policy_help() + scheduler_help() +
                 "\n\nExample:\n"
                 "  shunt replay jobs.txt --config shunt.yaml --policy all-partitions,adaptive");
  command.on_run([arguments] { run_replay(*arguments); });
}

}  // namespace shunt::cli
