#include <fmt/core.h>

#include <memory>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/cli/command.hpp"
#include "sim_harness/logs/bytes/byte_source.hpp"
#include "sim_harness/slurm/scheduler_text.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::cli {
namespace {

constexpr std::size_t kLargestSiteFile = 256U << 20U;

std::string read_site_file(const std::string& path) {
  return read_file(path == "-" ? "/dev/stdin" : path, kLargestSiteFile);
}

/// Returns what it has read from.
std::string read_this_cluster(site::SlurmRecords& records) {
  std::string shown;
  try {
    for (const char* what : {"config", "partition", "node", "reservation"})
      shown += site::scontrol_show(what);
  } catch (const InputError& error) {
    const auto path = site::local_slurm_conf();
    if (!path) {
      throw InputError({}, 0,
                       fmt::format("{}. Away from the cluster, name its slurm.conf or saved "
                                   "`scontrol show` output: shunt init FILE",
                                   error.what()));
    }
    fmt::print(stderr, "shunt: {}; reading {} instead\n", error.what(), printable(*path));
    records.read(read_site_file(*path), *path);
    return *path;
  }
  records.read(shown, "scontrol");
  return "the running cluster";
}

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    fmt::print(stderr, "shunt: warning: {}\n", printable(warning));
  }
}

void run_init(const std::vector<std::string>& files) {
  site::SlurmRecords records(read_site_file);
  site::Accounting accounting;
  std::string source = files.empty() ? read_this_cluster(records) : "";
  if (files.empty() && site::has_accounting(records)) warn(accounting.ask_cluster());
  for (const std::string& file : files) {
    const std::string name = sim::input_name(file);
    records.read(accounting.read(read_site_file(file), name), name);
    source += (source.empty() ? "" : ", ") + name;
  }
  const site::Site site = site::describe_site(records, accounting);
  if (site.partitions.empty()) {
    throw InputError(source, 0,
                     "no PartitionName line; expected slurm.conf, or the output of `scontrol show "
                     "partition` and `scontrol show node`");
  }
  if (site.groups.empty()) throw InputError(source, 0, "no partition has any nodes");
  const std::vector<site::Advice> advice = site::advise(site);
  const site::SchedulerText scheduler = site::scheduler_text(records, site, accounting);
  const std::string text = site::config_text(site, advice, source) + scheduler.yaml;
  if (const auto config = parse_config(text, {}); !config) {
    throw InputError(source, 0, "Shunt cannot describe this cluster: " + config.error().cause);
  }
  warn(site.warnings);
  for (const std::string& line : scheduler.unseen) {
    fmt::print(stderr, "shunt: note: {}\n", printable(line));
  }
  std::vector<std::string_view> routed;
  for (const site::Advice& each : advice) {
    const std::string& name = each.about->partition.name;
    if (each.routed()) {
      routed.emplace_back(name);
      if (each.caution.empty()) continue;
      fmt::print(stderr, "shunt: warning: partition {}: {}\n", printable(name), each.caution);
    } else {
      fmt::print(stderr, "shunt: left out {}: {}{}\n", printable(name), each.left_out_because,
                 each.needs_allow.empty()
                     ? ""
                     : fmt::format("; `allow: {}` would permit that", site::allow_list(each)));
    }
  }
  fmt::print(stderr, "shunt: listed {}{}\n", printable(join(routed, ", ")),
             routed.size() == 1 ? "; with one partition there is nothing to choose" : "");
  fmt::print("{}", text);
}

}  // namespace

void define_init(Command& command) {
  const auto files = std::make_shared<std::vector<std::string>>();
  command
      .option("FILE", *files,
              "slurm.conf, or saved output of `scontrol show`, `sacctmgr -P show` and `sshare -P`; "
              "- is standard input. Default: ask the running cluster")
      .value_name("FILE");
  command.footer(
      "Examples:\n"
      "  shunt init > shunt.yaml\n"
      "  shunt init /etc/slurm/slurm.conf > shunt.yaml\n"
      "  shunt init partitions.txt nodes.txt > shunt.yaml");
  command.on_run([files] { run_init(*files); });
}

}  // namespace shunt::cli
