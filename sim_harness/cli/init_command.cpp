#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/admin/survey.hpp"
#include "sim_harness/cli/command.hpp"

namespace shunt::cli {
namespace {

struct InitOptions {
  std::vector<std::string> files;
  std::string inventory;
};

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    fmt::print(stderr, "shunt: warning: {}\n", printable(warning));
  }
}

void report_on(const site::Survey& survey) {
  warn(survey.site.warnings);
  for (const std::string& line : survey.scheduler.unseen) {
    fmt::print(stderr, "shunt: note: {}\n", printable(line));
  }
  std::vector<std::string_view> routed;
  for (const site::Advice& each : survey.advice) {
    const std::string& name = each.about->partition.name;
    if (each.routed()) {
      routed.emplace_back(name);
      if (each.caution.empty()) continue;
      fmt::print(stderr, "shunt: warning: partition {}: {}\n", printable(name), each.caution);
    } else {
      fmt::print(stderr, "shunt: left out {}: {}{}\n", printable(name), each.left_out_because,
                 each.needs_allow.empty() ? ""
                                          : fmt::format("; to accept that, give it `allow: {}`",
                                                        site::allow_list(each)));
    }
  }
  fmt::print(stderr, "shunt: the file lets Shunt route to {}{}\n", printable(join(routed, ", ")),
             routed.size() == 1 ? "; with one partition, Shunt has nothing to choose between" : "");
}

/// Refuses an --inventory that Shunt did not write, so that a slip cannot overwrite slurm.conf or
/// shunt.yaml.
void refuse_to_overwrite(const InitOptions& options) {
  std::error_code error;
  const auto is_inventory = [&](const std::string& file) {
    return std::filesystem::equivalent(file, options.inventory, error);
  };
  if (options.inventory == "-" || is_inventory("/dev/stdout")) {
    throw UsageError(
        "--inventory needs a file of its own, since shunt.yaml goes to standard output");
  }
  if (!std::filesystem::is_regular_file(options.inventory, error)) return;
  const std::string old = site::read_slurm_text(options.inventory).content;
  if (trim(old).empty() || old.find(site::kInventoryMark) != std::string::npos) return;
  throw InputError(options.inventory, 0,
                   "--inventory would replace this file, which it did not write; name another, or "
                   "remove this one first");
}

/// The inventory's path relative to the file that standard output goes to, as shunt.yaml must give
/// it. If the output is no file, the path stays as typed.
std::string as_seen_from_the_output(const std::filesystem::path& inventory) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path output = fs::canonical("/dev/stdout", error);
  if (inventory.is_absolute()) return inventory;
  if (error || !is_regular_file(output, error)) return inventory;
  return fs::proximate(fs::absolute(inventory).parent_path(), output.parent_path())
      .append(inventory.filename().native())
      .lexically_normal();
}

void run_init(const InitOptions& options) {
  if (!options.inventory.empty()) refuse_to_overwrite(options);
  site::ClusterAnswers input;
  if (options.files.empty()) input = site::ask_this_cluster();
  for (const std::string& file : options.files) {
    input.texts.push_back(site::read_slurm_text(file));
    input.source += (input.source.empty() ? "" : ", ") + input.texts.back().name;
  }
  warn(input.complaints);
  const site::Survey survey(input.texts, input.source);
  report_on(survey);
  if (options.inventory.empty()) return fmt::print("{}", survey.whole_file());
  replace_file(options.inventory, survey.inventory_file());
  fmt::print("{}", survey.short_file(as_seen_from_the_output(options.inventory)));
}

}  // namespace

void define_init(Command& command) {
  const auto options = std::make_shared<InitOptions>();
  command
      .option("FILE", options->files,
              "slurm.conf, or saved output of `scontrol show`, `sacctmgr -P show` and `sshare -P`; "
              "- is standard input. Default: ask the running cluster")
      .value_name("FILE");
  command
      .option("--inventory", options->inventory,
              "Write the cluster's nodes and limits to this file, and print a short shunt.yaml "
              "with only the settings that you choose")
      .value_name("FILE");
  command.footer(
      "Examples:\n"
      "  shunt init > shunt.yaml\n"
      "  shunt init --inventory cluster.yaml > shunt.yaml\n"
      "  shunt init --inventory cluster.yaml > /dev/null    # After the cluster has changed.\n"
      "  shunt init /etc/slurm/slurm.conf > shunt.yaml\n"
      "  shunt init partitions.txt nodes.txt > shunt.yaml");
  command.on_run([options] { run_init(*options); });
}

}  // namespace shunt::cli
