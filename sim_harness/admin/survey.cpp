#include "sim_harness/admin/survey.hpp"

#include <fmt/core.h>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/logs/bytes/byte_source.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLargestSiteFile = 256U << 20U;

std::string read_site_file(const std::string& path) {
  return read_file(path == "-" ? "/dev/stdin" : path, kLargestSiteFile);
}

void ask_accounting(ClusterAnswers& answers) {
  for (const AccountingCommand& command : accounting_commands()) {
    try {
      answers.texts.push_back({file_for(command), output_of(command)});
    } catch (const InputError& error) {
      answers.complaints.emplace_back(error.what());
      // The database is out of reach, and each try would be as slow.
      if (command.table == &Accounting::associations) return;
    }
  }
}

}  // namespace

SlurmText read_slurm_text(const std::string& path) {
  return {sim::input_name(path), read_site_file(path)};
}

ClusterAnswers ask_this_cluster() {
  ClusterAnswers answers{.source = "the running cluster"};
  try {
    std::string shown;
    for (const char* what : {"config", "partition", "node", "reservation"}) {
      shown += scontrol_show(what);
    }
    answers.texts.push_back({"scontrol.txt", std::move(shown)});
  } catch (const InputError& error) {
    const auto path = local_slurm_conf();
    if (!path) {
      throw InputError({}, 0,
                       fmt::format("{}. Away from the cluster, name its slurm.conf or saved "
                                   "`scontrol show` output: shunt init FILE",
                                   error.what()));
    }
    answers.complaints.push_back(fmt::format("{}; reading {} instead", error.what(), *path));
    answers.texts.push_back(read_slurm_text(*path));
    answers.source = *path;
  }
  SlurmRecords records(read_site_file);
  records.read(answers.texts.front().content, answers.texts.front().name);
  if (has_accounting(records)) ask_accounting(answers);
  return answers;
}

Survey::Survey(std::span<const SlurmText> texts, std::string from) : source(std::move(from)) {
  SlurmRecords records(read_site_file);
  Accounting accounting;
  for (const auto& [name, content] : texts) records.read(accounting.read(content, name), name);
  site = describe_site(records, accounting);
  if (site.partitions.empty()) {
    throw InputError(source, 0,
                     "no PartitionName line; expected slurm.conf, or the output of `scontrol show "
                     "partition` and `scontrol show node`");
  }
  if (site.groups.empty()) throw InputError(source, 0, "no partition has any nodes");
  advice = advise(site);
  scheduler = scheduler_text(records, site, accounting);
  const auto facts = [&](const std::string& /*path*/) { return inventory_file(); };
  if (const auto config = parse_config(short_file("facts"), {}, facts); !config) {
    throw InputError(source, 0, "Shunt cannot describe this cluster: " + config.error().cause);
  }
}

std::string Survey::whole_file() const {
  return config_text(site, advice, source) + scheduler.yaml;
}

std::string Survey::inventory_file() const {
  return inventory_text(site, advice, source) + scheduler.yaml;
}

std::string Survey::short_file(std::string_view inventory) const {
  return choices_text(advice, source, inventory);
}

}  // namespace shunt::site
