#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/advice/output.hpp"
#include "sim_harness/advice/saved_site.hpp"
#include "sim_harness/advice/wording.hpp"
#include "sim_harness/cli/log_options.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/cli/scenario_options.hpp"
#include "sim_harness/cli/search_options.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"

namespace shunt::cli {
namespace {

constexpr Seconds kUsualHistory = std::chrono::days{90};
constexpr std::string_view kInventoryName = "cluster.yaml";

struct AdviseArguments {
  ScenarioOptions scenario{.scheduler = std::string(sim::kSlurmDiscipline)};
  std::string since;
  std::string save;
  std::string output;
  std::string report;
  SearchArguments search;
  bool json = false;

  bool asks_cluster() const { return scenario.traces.empty(); }
  bool reads_folder() const {
    return scenario.traces.size() == 1 && std::filesystem::is_directory(scenario.traces[0]);
  }
};

/// The configuration that advice starts from.
struct Choices {
  tuning::ConfigText text;
  Config config;
  std::string inventory;  ///< Fresh from Slurm; empty if the file's own facts hold.
};

std::optional<Seconds> parse_history_length(const std::string& text) {
  if (text.empty()) return std::nullopt;
  const auto length = parse_duration(text);
  if (!length || *length <= Seconds{0} || *length == kUnlimited || parse_number(text)) {
    throw UsageError("--since: expected a duration such as 30d, found " + in_quotes(text));
  }
  return length;
}

void check_advise_arguments(const AdviseArguments& arguments) {
  const std::vector<std::string>& logs = arguments.scenario.traces;
  if (!arguments.asks_cluster() && !arguments.save.empty()) {
    throw UsageError(
        "--save stores what it fetches from this cluster, so it takes no log and no folder");
  }
  if (arguments.asks_cluster() && !arguments.search.shard.empty()) {
    throw UsageError(
        "--shard: all shards must read the same jobs; run once with --save DIR, then give each "
        "shard DIR");
  }
  if (!arguments.asks_cluster() && !arguments.reads_folder() && arguments.scenario.config.empty()) {
    if (logs[0] != "-" && !std::filesystem::exists(logs[0])) {
      throw InputError(logs[0], 0, "no such file or folder");
    }
    throw UsageError("a log needs --config, a file from `shunt init` that describes the cluster");
  }
  check_output("--output", arguments.output, logs);
  std::vector<std::string> taken = logs;
  taken.insert(taken.end(), {arguments.scenario.config, arguments.output});
  check_output("--report", arguments.report, taken);
  if (!arguments.report.empty() && arguments.report == arguments.output) {
    throw UsageError("--report and --output name the same file");
  }
}

/// A new inventory replaces only a file that Shunt wrote.
void check_inventory_path(const Choices& choices, const std::string& output) {
  const std::string path = choices.text.inventory_path();
  if (std::filesystem::weakly_canonical(path) == std::filesystem::weakly_canonical(output)) {
    throw UsageError(
        fmt::format("--output: {} is the name of the inventory; choose another, such as shunt.yaml",
                    kInventoryName));
  }
  if (std::filesystem::exists(path) &&
      read_inventory(path).find(site::kInventoryMark) == std::string::npos) {
    throw InputError(path, 0,
                     "Shunt did not write this file, but would replace it with the inventory; move "
                     "it, or give --output in another folder");
  }
}

/// The file's text; empty if it is missing or is not a regular file.
std::string content_of(const std::string& path) {
  return std::filesystem::is_regular_file(path) ? tuning::ConfigText::read(path).text() : "";
}

Choices load_choices(const AdviseArguments& arguments, advice::SavedSite& saved) {
  std::string path = arguments.scenario.config;
  if (path.empty() && !content_of(arguments.output).empty()) path = arguments.output;
  std::optional<tuning::ConfigText> text;
  if (!path.empty()) text = tuning::ConfigText::read(path);
  if (text && (saved.texts.empty() || text->inventory_path().empty())) {
    Config own = value_or_throw(parse_config(text->bytes(), path));
    const auto has_cpus = [&](const Partition& each) { return cpus_of(own.cluster, each) > 0; };
    if (std::ranges::all_of(own.cluster.partitions, has_cpus)) {
      if (!saved.texts.empty()) {
        saved.gaps.push_back(
            fmt::format("The nodes and limits are those in {}, and not those that Slurm has now, "
                        "because it names no inventory.",
                        path));
      }
      return {*text, std::move(own)};
    }
    if (saved.texts.empty()) {
      throw InputError(
          path, 0, "each partition needs its nodes or 'cpus' for advice; `shunt init` writes them");
    }
    text = text->naming_inventory(std::string(kInventoryName));
  }
  site::Survey survey(saved.texts, saved.source);
  // `init` suggests every overflow that would do no harm. Here the replay chooses among them.
  for (site::Advice& partition : survey.advice) partition.overflow.clear();
  for (const auto* gaps : {&survey.site.warnings, &survey.scheduler.unseen}) {
    for (const std::string& gap : *gaps) saved.gaps.push_back(advice::capitalised(gap));
  }
  if (!text) {
    path = arguments.output;
    text.emplace(survey.short_file(kInventoryName), path);
  }
  const std::string inventory = survey.inventory_file();
  const auto fresh = [&](const std::string& /*path*/) { return std::string(inventory); };
  Choices choices{*text, value_or_throw(parse_config(text->bytes(), path, fresh)), inventory};
  if (!arguments.output.empty()) check_inventory_path(choices, arguments.output);
  return choices;
}

/// Drops the jobs that had ended before the period, and returns its start on the log's clock.
double keep_period(sim::Trace& trace, std::optional<double> fetched_since,
                   std::optional<Seconds> length) {
  double since = fetched_since && trace.epoch ? *fetched_since - *trace.epoch : -HUGE_VAL;
  if (length && !trace.jobs.empty()) {
    const double last = std::ranges::max(trace.jobs, {}, &sim::TraceJob::submit).submit;
    since = std::max(since, last - length->count());
  }
  std::erase_if(trace.jobs, [&](const sim::TraceJob& job) {
    return job.submit + std::max(job.recorded_wait, 0.0F) + job.run < since;
  });
  return since;
}

void write_advised_config(const Choices& choices, const advice::Advice& advice,
                          const std::string& output, const std::string& output_before) {
  if (!choices.inventory.empty()) replace_file(choices.text.inventory_path(), choices.inventory);
  const tuning::ConfigText after = advised_config(choices.text.moved_to(output), advice);
  if (content_of(output) != output_before) {
    throw InputError(
        output, 0,
        "it was edited while the advice was made, and is left as it is; run the command again");
  }
  replace_file(output, after.bytes());
  const auto needs_confirming = [](auto& each) { return !each.change.confirm.empty(); };
  fmt::print(stderr, "shunt: wrote {}{}{}\n", printable(output),
             choices.inventory.empty() ? "" : " and " + printable(after.inventory_path()),
             std::ranges::any_of(advice.recommendations, needs_confirming)
                 ? "; its first lines say what to confirm"
                 : "");
}

void run_advise(const AdviseArguments& arguments) {
  const std::optional<Seconds> length = parse_history_length(arguments.since);
  advice::AdviceOptions options{.search_only = !arguments.search.shard.empty()};
  options.runner =
      runner_options(arguments.search, !arguments.output.empty() || !arguments.report.empty());
  check_advise_arguments(arguments);
  advice::SavedSite saved{.job_files = arguments.scenario.traces};
  if (arguments.asks_cluster()) {
    saved = advice::ask_this_cluster(length.value_or(kUsualHistory), arguments.save);
  } else if (arguments.reads_folder()) {
    saved = advice::read_saved_site(arguments.scenario.traces[0]);
  }
  const std::string output_before = content_of(arguments.output);
  const Choices choices = load_choices(arguments, saved);

  sim::ReadOptions reading = arguments.scenario.reading;
  reading.keep_unfinished = true;
  sim::Trace trace;
  if (!saved.job_files.empty()) trace = read_logs(saved.job_files, reading);
  if (!saved.source.empty()) trace.name = saved.source;
  if (saved.history && !saved.job_files.empty()) {
    const std::string warning = site::hidden_jobs_warning(trace.users);
    if (!warning.empty()) saved.gaps.push_back(warning + '.');
  }
  saved.history.reset();
  options.since = keep_period(trace, saved.since, length);
  options.has_inventory = !choices.text.inventory_path().empty();
  options.runner.scheduler = arguments.scenario.scheduler;
  options.runner.config_text = choices.inventory.empty() ? choices.text.with_inventory()
                                                         : choices.text.text() + choices.inventory;
  options.make_scenario = [&](sim::Trace jobs, const Config& config) {
    return scenario_from(std::move(jobs), config, arguments.scenario).scenario;
  };
  advice::Advice advice;
  {
    sim::ProgressBar bar;
    show_progress(options.runner, bar, "trying changes", advice::planned_trials());
    advice = advise(std::move(trace), choices.config, options);
  }
  print_use_of_store(arguments.search, advice.trials_replayed, advice.trials_reused);
  if (options.search_only) return;
  advice.notes.insert(advice.notes.begin(), saved.gaps.begin(), saved.gaps.end());
  fmt::print("{}", arguments.json ? advice_json(advice) : advice_text(advice));
  std::fflush(stdout);
  if (!arguments.report.empty()) replace_file(arguments.report, advice_page(advice));
  if (!arguments.output.empty())
    write_advised_config(choices, advice, arguments.output, output_before);
}

}  // namespace

void define_advise(Command& command) {
  const auto arguments = std::make_shared<AdviseArguments>();
  command
      .option("LOG", arguments->scenario.traces,
              "Job logs, or a folder that --save wrote. Default: ask this cluster")
      .value_name("FILE");
  command
      .option("--config", arguments->scenario.config,
              "Your present shunt.yaml. Required with a log; `shunt init` writes one")
      .value_name("FILE");
  command
      .option("--since", arguments->since, "How much history to use; default: 90d, or all of a log")
      .value_name("DURATION");
  command
      .option("--save", arguments->save,
              "Keep the data from Slurm in this folder, to use again later")
      .value_name("DIR");
  command
      .option("--output", arguments->output,
              "Write a shunt.yaml with the changes, in shadow mode, or edit the one that is there")
      .value_name("FILE");
  command.option("--report", arguments->report, "Write the advice as one HTML page")
      .value_name("FILE");
  command.flag("--json", arguments->json, "Print the advice as JSON");
  add_reading_options(command, arguments->scenario.reading);
  add_search_options(command, arguments->search);
  command.footer(
      "The causes of waiting are measured in the job history. Changes are chosen by replaying its "
      "earlier part, and judged on its later part. Nothing in Slurm is changed. But if --output "
      "names the shunt.yaml of a running plugin, that plugin takes up the edits at once.\n\n"
      "Examples:\n"
      "  shunt advise --report advice.html --output shunt.yaml\n"
      "  shunt advise --since 30d --save our-cluster\n"
      "  shunt advise jobs.txt --config shunt.yaml");
  command.on_run([arguments] { run_advise(*arguments); });
}

}  // namespace shunt::cli
