#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "policy_core/status/job_note.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/audit/output.hpp"
#include "sim_harness/cli/log_options.hpp"
#include "sim_harness/cli/option_checks.hpp"
#include "sim_harness/logs/columns.hpp"
#include "sim_harness/logs/time_reader.hpp"

namespace shunt::cli {
namespace {

struct AuditArguments {
  std::vector<std::string> logs;
  std::string config;
  std::string since;
  sim::ReadOptions reading{.keep_unfinished = true};
  bool json = false;
  std::string report;
};

std::optional<double> parse_since(const AuditArguments& arguments) {
  if (arguments.since.empty()) return std::nullopt;
  if (const auto seconds = parse_number(arguments.since)) return seconds;
  const std::string& order = arguments.reading.date_order;
  sim::TimeReader reader(order.empty() ? std::nullopt : std::optional(order == "dmy"));
  const auto [status, instant] = reader.read(arguments.since);
  if (status == sim::TimeReader::Status::known) return instant.earliest;
  throw UsageError("--since: expected a date such as 2025-03-01 or 2025-03-01T09:00, found " +
                   in_quotes(arguments.since));
}

/// Throws InputError if the audit cannot do without what the log lacks, and else returns a warning.
std::string check_audit_columns(const sim::Trace& trace, bool since_given) {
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
  if (!has_waits || (!trace.has(Field::admin_comment) && !since_given)) {
    const bool for_a_column = !trace.jobs.empty() && !lack.empty();
    throw InputError(trace.name, 0,
                     fmt::format("nothing to audit: the log {}. {}",
                                 for_a_column ? lack : "has no finished job with a wait", remedy));
  }
  return lack.empty() ? "" : fmt::format("The log {}, so the audit says less. {}", lack, remedy);
}

void check_since(double since, const audit::AuditLog& log) {
  if (since > log.jobs.front().arrival && since <= log.jobs.back().arrival) return;
  throw InputError(
      log.name, 0,
      fmt::format("--since needs jobs before and after {}, but those of the log are "
                  "from {} to {}; sacct's --starttime sets where a dump begins",
                  audit::format_instant(since), audit::format_instant(log.jobs.front().arrival),
                  audit::format_instant(log.jobs.back().arrival)));
}

void run_audit_command(const AuditArguments& arguments) {
  const std::optional<double> since = parse_since(arguments);
  std::vector<std::string> inputs = arguments.logs;
  inputs.push_back(arguments.config);
  check_output("--report", arguments.report, inputs);
  std::optional<Config> config;
  if (!arguments.config.empty()) config = value_or_throw(load_config(arguments.config));
  const Partition* home = config ? default_partition(config->cluster) : nullptr;

  sim::Trace trace = read_logs(arguments.logs, arguments.reading);
  const std::string lack = check_audit_columns(trace, since.has_value());
  // These are audited all the same.
  trace.skipped.erase("still_running");
  trace.skipped.erase("never_started");
  print_what_was_assumed(trace);
  const audit::AuditLog log = audit::audit_log_of(trace, home != nullptr ? home->name : "");
  if (since) check_since(*since, log);

  const bool has_notes = trace.job_notes.size() > 1;
  const audit::Audit audit = audit::run_audit(
      log, audit::choose_design(log, config ? &*config : nullptr, since), has_notes);
  audit::Wording wording = audit::word_audit(log, audit);
  if (!has_notes && trace.has(sim::Field::admin_comment)) {
    wording.advice.emplace_back(
        "No job has a note from Shunt in its AdminComment, so nothing shows that Shunt was at "
        "work. Without --parsable2, sacct cuts the notes short.");
  }
  if (!lack.empty()) wording.advice.push_back(lack);
  const audit::AuditReport report{log, audit, wording};
  if (!arguments.report.empty()) replace_file(arguments.report, audit::audit_page(report));
  fmt::print("{}", arguments.json ? audit::audit_json(report) : audit::audit_text(report));
}

}  // namespace

void define_audit(Command& command) {
  const auto arguments = std::make_shared<AuditArguments>();
  command.option("LOG", arguments->logs, "Dumps of sacct with AdminComment; - is standard input")
      .value_name("FILE")
      .required();
  command
      .option("--config", arguments->config,
              "The shunt.yaml of the trial; default: take its periods from the jobs' notes")
      .value_name("FILE");
  command.option("--since", arguments->since, "Compare before and after this, and not a trial")
      .value_name("DATE");
  add_reading_options(command, arguments->reading);
  command.flag("--json", arguments->json, "Print the results as JSON");
  command.option("--report", arguments->report, "Write the audit as one HTML page")
      .value_name("FILE");
  command.footer(
      "It reads real waits and simulates nothing. The exit status is 0 whatever the verdict.\n\n"
      "Example:\n  shunt audit jobs.txt --config /etc/slurm/shunt.yaml --report audit.html");
  command.on_run([arguments] { run_audit_command(*arguments); });
}

}  // namespace shunt::cli
