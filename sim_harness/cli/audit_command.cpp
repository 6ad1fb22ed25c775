#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "policy_core/status/site_files.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/advice/prediction_note.hpp"
#include "sim_harness/audit/output.hpp"
#include "sim_harness/cli/log_options.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/logs/columns.hpp"
#include "sim_harness/logs/time_reader.hpp"
#include "sim_harness/slurm/job_history.hpp"

namespace shunt::cli {
namespace {

struct AuditArguments {
  std::vector<std::string> logs;
  std::string config;
  std::string history;
  std::string since;
  std::string trial_start;
  sim::ReadOptions reading{.keep_unfinished = true};
  bool json = false;
  std::string report;
};

/// What the site's own files tell.
struct AuditedSite {
  std::optional<Config> config;
  std::optional<sim::Interval> prediction;
  History history;
  Cluster cluster;
  std::vector<std::string> files;  ///< Those that were read.
};

std::optional<double> parse_audit_date(std::string_view option, const std::string& text,
                                       const AuditArguments& arguments) {
  if (text.empty()) return std::nullopt;
  if (const auto seconds = parse_number(text)) return seconds;
  const std::string& order = arguments.reading.date_order;
  sim::TimeReader reader(order.empty() ? std::nullopt : std::optional(order == "dmy"));
  const auto [status, instant] = reader.read(text);
  if (status == sim::TimeReader::Status::known) return instant.earliest;
  throw UsageError(
      fmt::format("{}: expected a date such as 2025-03-01 or 2025-03-01T09:00, found {}", option,
                  in_quotes(text)));
}

/// The plugin's state folder; empty if there is none on this machine. That gets a message only if
/// the audit is of this very cluster.
std::string audited_state_dir(const AuditArguments& arguments) {
  try {
    return site::find_state_dir(arguments.config);
  } catch (const InputError& error) {
    if (arguments.logs.empty() && arguments.history.empty()) {
      fmt::print(stderr, "shunt: going on without the plugin's history: {}\n", error.what());
    }
    return "";
  }
}

/// Takes the nodes from the plugin's state, unless the configuration describes their GRES itself.
void take_nodes_from_plugin(const std::string& file, Cluster& cluster) {
  constexpr std::size_t kLargestClusterBytes = 256U << 20U;
  const auto has_gres = [](const NodeGroup& group) { return !group.hardware.gres.empty(); };
  if (std::ranges::any_of(cluster.groups, has_gres)) return;
  try {
    cluster = decode_cluster(read_file(file, kLargestClusterBytes), file);
  } catch (const InputError&) {
    // Another release may have written the file. The report says which figure is then missing.
  }
}

AuditedSite read_audited_site(const AuditArguments& arguments) {
  constexpr std::size_t kLargestConfigBytes = 64U << 20U;
  const auto exists = [](const std::string& file) {
    std::error_code ignored;
    return std::filesystem::exists(file, ignored);
  };
  const std::string folder = audited_state_dir(arguments);
  std::string config_file = arguments.config;
  if (config_file.empty() && arguments.logs.empty() && !folder.empty() &&
      exists(site::local_shunt_conf())) {
    config_file = site::local_shunt_conf();
  }
  const std::string beside_state = fmt::format("{}/{}", folder, kHistoryFileName);
  const std::string history_file =
      arguments.history.empty() && !folder.empty() && exists(beside_state) ? beside_state
                                                                           : arguments.history;
  AuditedSite site{.files = {config_file, history_file}};
  if (!config_file.empty()) {
    site.config = value_or_throw(load_config(config_file));
    site.cluster = site.config->cluster;
    site.prediction = advice::find_prediction(read_file(config_file, kLargestConfigBytes));
  }
  if (!history_file.empty()) {
    site.history = decode_history(read_file(history_file, kLargestHistoryBytes), history_file);
  }
  if (site.config && !folder.empty()) {
    take_nodes_from_plugin(fmt::format("{}/{}", folder, kClusterFileName), site.cluster);
  }
  return site;
}

sim::Trace fetch_audited_jobs(const audit::Evidence& evidence, const sim::ReadOptions& reading) {
  const Seconds now = std::chrono::system_clock::now().time_since_epoch();
  const double from = audit::first_instant_needed(evidence, now.count());
  const site::JobHistory jobs(from);
  if (jobs.files().empty()) {
    throw InputError("sacct", 0, "nothing to audit: no jobs since " + audit::format_instant(from));
  }
  sim::Trace trace = read_logs(jobs.files(), reading);
  trace.name = "sacct";
  if (std::string warning = site::hidden_jobs_warning(trace.users); !warning.empty()) {
    trace.notes.push_back(std::move(warning));
  }
  return trace;
}

/// Throws InputError if the audit cannot do without what the log lacks, and else returns a warning.
std::string check_audit_columns(const sim::Trace& trace, bool needs_notes) {
  using sim::Field;
  const bool has_waits =
      std::ranges::any_of(trace.jobs, [](const auto& job) { return job.recorded_wait >= 0; });
  std::vector<std::string_view> missing;
  for (const Field field :
       {Field::start, Field::admin_comment, Field::eligible, Field::user, Field::partition}) {
    // SWF has no columns by name.
    const bool lacks =
        !trace.has(field) && (trace.names_partitions || field == Field::admin_comment);
    if (lacks) missing.push_back(sim::field_name(field));
  }
  const std::string lack = missing.empty() ? "" : "has no column for " + join(missing, ", ");
  const std::string remedy =
      fmt::format("To get all that it needs, run:\n  {}", sim::kSacctCommand);
  if (!has_waits || (!trace.has(Field::admin_comment) && needs_notes)) {
    const bool for_a_column = !trace.jobs.empty() && !lack.empty();
    throw InputError(trace.name, 0,
                     fmt::format("nothing to audit: the log {}. {}",
                                 for_a_column ? lack : "has no finished job with a wait", remedy));
  }
  return lack.empty() ? ""
                      : fmt::format("The log {}, so some figures are missing from the audit. {}",
                                    lack, remedy);
}

void check_audit_date(std::string_view option, double date, const audit::AuditLog& log,
                      bool needs_jobs_before) {
  const double first = log.jobs.front().arrival;
  const double last = log.jobs.back().arrival;
  if ((date > first || !needs_jobs_before) && date <= last) return;
  throw InputError(
      log.name, 0,
      fmt::format("{} needs jobs {}after {}, but those of the log are from {} to {}; sacct's "
                  "--starttime sets where a log begins",
                  option, needs_jobs_before ? "before and " : "", audit::format_instant(date),
                  audit::format_instant(first), audit::format_instant(last)));
}

void run_audit_command(const AuditArguments& arguments) {
  audit::Evidence evidence{
      .since = parse_audit_date("--since", arguments.since, arguments),
      .trial_start = parse_audit_date("--trial-start", arguments.trial_start, arguments)};
  if (evidence.since && evidence.trial_start) {
    throw UsageError("--since compares before and after, so it cannot go with --trial-start");
  }
  AuditedSite site = read_audited_site(arguments);
  evidence.config = site.config ? &*site.config : nullptr;
  evidence.history = std::move(site.history);
  site.files.insert(site.files.end(), arguments.logs.begin(), arguments.logs.end());
  check_output("--report", arguments.report, site.files);

  sim::Trace trace = arguments.logs.empty() ? fetch_audited_jobs(evidence, arguments.reading)
                                            : read_logs(arguments.logs, arguments.reading);
  const bool needs_notes =
      !evidence.since && evidence.history.empty() && !(site.config && site.config->plugin.trial);
  const std::string lack = check_audit_columns(trace, needs_notes);
  // The audit counts these rows too, so they are not reported as skipped.
  for (const char* reason : {"still_running", "never_started", "no_run_time", "no_cpus"}) {
    trace.skipped.erase(reason);
  }
  print_what_was_assumed(trace);
  const audit::AuditLog log = audit::audit_log_of(trace, site.cluster);
  if (evidence.since) check_audit_date("--since", *evidence.since, log, true);
  if (evidence.trial_start) check_audit_date("--trial-start", *evidence.trial_start, log, false);

  const audit::Audit audit = audit::run_audit(log, evidence, site.cluster);
  audit::Wording wording = audit::word_audit(log, audit, site.prediction);
  if (log.actions.noted() + log.actions.other_text == 0 && trace.has(sim::Field::admin_comment)) {
    wording.advice.emplace_back(
        "No job has a note from Shunt in its AdminComment, so nothing shows what Shunt did with "
        "each job.");
  }
  if (!lack.empty()) wording.advice.push_back(lack);
  const audit::AuditReport report{log, audit, wording, site.prediction};
  if (!arguments.report.empty()) replace_file(arguments.report, audit::audit_page(report));
  fmt::print("{}", arguments.json ? audit::audit_json(report) : audit::audit_text(report));
}

}  // namespace

void define_audit(Command& command) {
  const auto arguments = std::make_shared<AuditArguments>();
  command
      .option("LOG", arguments->logs,
              "Saved output of sacct; - is standard input; default: run sacct")
      .value_name("FILE");
  command
      .option("--config", arguments->config,
              "The trial's shunt.yaml; default: the plugin's, if no LOG is given")
      .value_name("FILE");
  command
      .option("--history", arguments->history,
              "The plugin's history.json; default: the one in its state folder")
      .value_name("FILE");
  command
      .option("--trial-start", arguments->trial_start,
              "Ignore the trial's periods before this date")
      .value_name("DATE");
  command
      .option("--since", arguments->since,
              "Compare the waits before and after this date, in place of a trial's periods")
      .value_name("DATE");
  add_reading_options(command, arguments->reading);
  command.flag("--json", arguments->json, "Print the results as JSON");
  command.option("--report", arguments->report, "Write the audit as one HTML page")
      .value_name("FILE");
  command.footer(
      "It reads real waits and simulates nothing. The exit status is 0 whatever the verdict.\n\n"
      "Examples:\n"
      "  shunt audit --report audit.html\n"
      "  shunt audit jobs.txt --history history.json --config shunt.yaml");
  command.on_run([arguments] { run_audit_command(*arguments); });
}

}  // namespace shunt::cli
