#include <fmt/core.h>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/output/comparison.hpp"
#include "sim_harness/output/jobs_csv.hpp"
#include "sim_harness/output/progress_bar.hpp"

namespace shunt::cli {
namespace {

struct ReplayArguments {
  ScenarioOptions scenario;
  std::vector<std::string> policies;
  std::string scheduler = "easy";
  bool json = false;
  std::string jobs_out;
};

void check_replay_policies(const std::vector<std::string>& policies) {
  std::vector<std::string_view> known = policy_names();
  known.push_back(sim::kRecordedPolicy);
  for (const std::string& name : policies) {
    if (std::ranges::find(known, name) != known.end()) continue;
    throw UsageError(fmt::format("--policy: unknown policy {}; {}", in_quotes(name),
                                 spelling_hint(name, known)));
  }
}

void run_replay(const ReplayArguments& arguments) {
  check_replay_policies(arguments.policies);
  const LoadedScenario loaded = load_scenario(arguments.scenario);
  const sim::Scenario& scenario = loaded.scenario;
  std::vector<std::string> policies = arguments.policies;
  if (policies.empty()) policies.push_back(loaded.config.policy.name);

  std::optional<sim::JobsCsv> csv;
  if (!arguments.jobs_out.empty()) csv.emplace(arguments.jobs_out);
  std::vector<sim::PolicySummary> rows;
  for (const std::string& policy : policies) {
    sim::ProgressBar progress;
    const sim::ReplayOptions options{
        .backfill = arguments.scheduler == "easy", .progress = [&](std::size_t started) {
          progress.update(policy, static_cast<double>(started) /
                                      static_cast<double>(scenario.trace.jobs.size()));
        }};
    const sim::ReplayResult result =
        sim::replay(scenario, sim::with_policy(loaded.config, policy), options);
    rows.push_back({policy, result.oracle, sim::summarise(scenario, result), result.final_plan});
    if (csv) csv->add(scenario, result);
  }
  if (csv) csv->commit();
  const auto render = arguments.json ? sim::comparison_json : sim::comparison_text;
  fmt::print("{}", render(scenario, arguments.scheduler, rows));
}

std::string policy_help() {
  std::string help = "Policies:\n";
  for (const PolicyInfo& info : policy_table()) {
    help += fmt::format("  {:<20}{}\n", info.name, info.summary);
  }
  return help + fmt::format("  {:<20}where the log says that the job ran", sim::kRecordedPolicy);
}

}  // namespace

void add_replay_command(Command& program) {
  const auto arguments = std::make_shared<ReplayArguments>();
  Command command = program.subcommand("replay", "Replay a job log and compare policies");
  add_scenario_options(command, arguments->scenario);
  command
      .option("--policy", arguments->policies, "Policies to compare; default: the configured one")
      .comma_separated()
      .value_name("A,B");
  command.option("--scheduler", arguments->scheduler, "Whether later jobs may backfill")
      .one_of({"easy", "fcfs"})
      .show_default();
  command.flag("--json", arguments->json, "Print the results as JSON");
  command.option("--jobs-out", arguments->jobs_out, "Write each job's outcome as CSV")
      .value_name("FILE");
  command.footer(policy_help());
  command.on_run([arguments] { run_replay(*arguments); });
}

}  // namespace shunt::cli
