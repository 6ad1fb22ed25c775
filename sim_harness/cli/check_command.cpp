#include <fmt/core.h>

#include <memory>

#include "policy_core/config/plugin_section.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/admin/readiness.hpp"
#include "sim_harness/cli/command.hpp"

namespace shunt::cli {
namespace {

struct CheckOptions {
  std::string file;
  std::string config;
  std::string plugin;
  bool file_only = false;
};

void run_check(const CheckOptions& options) {
  if (!options.file.empty() && !options.config.empty()) {
    throw UsageError("give the configuration either as FILE or with --config");
  }
  if (options.file_only && !options.plugin.empty()) {
    throw UsageError("--file-only would ignore --plugin");
  }
  const std::string named = options.file + options.config;
  const Config config =
      value_or_throw(load_config(named.empty() ? site::local_shunt_conf() : named));
  if (auto objection = plugin_objection(config)) throw InputError(std::move(*objection));
  const std::size_t partitions = config.cluster.partitions.size();
  fmt::print("{} is valid: policy {}, mode {}, {} partition{}\n", printable(config.file),
             config.policy.name, mode_name(config.plugin.mode), partitions,
             partitions == 1 ? "" : "s");

  const site::Readiness found = options.file_only ? site::check_file_alone(config)
                                                  : site::check_readiness(config, options.plugin);
  for (const std::string& fact : found.facts) fmt::print("{}\n", printable(fact));
  for (const std::string& note : found.notes) fmt::print("note: {}\n", printable(note));
  std::fflush(stdout);
  for (const std::string& warning : found.warnings) {
    fmt::print(stderr, "shunt: warning: {}\n", printable(warning));
  }
  if (found.errors.empty()) return;
  std::string errors;
  for (const std::string& error : found.errors) {
    errors += (errors.empty() ? "" : "\nshunt: ") + printable(error);
  }
  throw InputError({}, 0, errors);
}

}  // namespace

void define_check(Command& command) {
  const auto options = std::make_shared<CheckOptions>();
  command
      .option("FILE", options->file,
              "The shunt.yaml to check; default: SHUNT_CONF, or the one beside slurm.conf")
      .value_name("FILE");
  command.option("--config", options->config, "The same as FILE").value_name("FILE");
  command
      .option("--plugin", options->plugin,
              "The job_submit_shunt.so to check; default: the one that slurmctld would load")
      .value_name("FILE");
  command.flag("--file-only", options->file_only, "Do not compare the file with this Slurm");
  command.footer(
      "Examples:\n"
      "  shunt check\n"
      "  shunt check --file-only shunt.yaml\n"
      "  shunt check --plugin build/lib/job_submit_shunt.so");
  command.on_run([options] { run_check(*options); });
}

}  // namespace shunt::cli
