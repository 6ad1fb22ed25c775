#include "sim_harness/admin/survey.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/logs/bytes/byte_source.hpp"
#include "sim_harness/slurm/record_values.hpp"
#include "sim_harness/slurm/relative_limits.hpp"
#include "sim_harness/slurm/scontrol.hpp"
#include "sim_harness/slurm/unread_text.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLargestSiteFile = 256U << 20U;

std::string read_site_file(const std::string& path) {
  return read_file(path == "-" ? "/dev/stdin" : path, kLargestSiteFile);
}

void ask_accounting(std::uint32_t days, ClusterAnswers& answers) {
  for (const AccountingCommand& command : accounting_commands()) {
    try {
      answers.texts.push_back({file_for(command), output_of(command, days)});
    } catch (const InputError& error) {
      answers.complaints.emplace_back(error.what());
      // The first query failed, so slurmdbd is out of reach. The others would be as slow to fail.
      if (command.table == &Accounting::associations) return;
    }
  }
}

/// Adds the local topology.yaml, whose content scontrol does not show.
void add_topologies(ClusterAnswers& answers) {
  const auto conf = local_slurm_conf();
  if (!conf) return;
  const std::string path = std::filesystem::path(*conf).replace_filename("topology.yaml");
  if (access(path.c_str(), R_OK) == 0)
    answers.texts.push_back({"topology.txt", read_site_file(path)});
}

/// Returns what to say of the texts that were not read in full.
std::vector<std::string> read_texts(std::span<const SlurmText> texts, SlurmRecords& records,
                                    Accounting& accounting) {
  std::vector<std::string> unread;
  for (const auto& [name, content] : texts) {
    const std::string rest = accounting.read(content, name);
    const bool has_table = std::ranges::count(rest, '|') < std::ranges::count(content, '|');
    const std::string why = why_unread(name, rest, records.read(rest, name) || has_table);
    if (!why.empty()) unread.push_back(why);
  }
  return unread;
}

/// Why a site lacks nodes that its partitions have when it runs; empty if there is no sign of that.
std::string missing_nodes(const SlurmRecords& records, const Site& site) {
  const auto is_future = [](const SlurmRecord& record) {
    return mentions(record.text({"state"}), "future");
  };
  const auto is_shown = [](const SlurmRecord& record) { return !record.text({"cputot"}).empty(); };
  if (site.groups.empty() && std::ranges::any_of(records.records(), is_future)) {
    return "nodes with State=FUTURE do not count; once they have joined, use the output of "
           "`scontrol show partition` and `scontrol show node`";
  }
  const bool is_dynamic =
      !records.setting("maxnodecount").empty() && std::ranges::none_of(records.records(), is_shown);
  if (!is_dynamic && !site.groups.empty()) return {};
  return "dynamic nodes are not in slurm.conf; use the output of `scontrol show partition` and "
         "`scontrol show node` from the running cluster";
}

}  // namespace

SlurmText read_slurm_text(const std::string& path) {
  return {sim::input_name(path), read_site_file(path)};
}

ClusterAnswers ask_this_cluster(std::uint32_t days) {
  ClusterAnswers answers{.source = "the running cluster"};
  try {
    std::string shown;
    for (const char* what : {"config", "partition", "node", "reservation"}) {
      shown += scontrol_show(what);
    }
    answers.texts.push_back({"scontrol.txt", std::move(shown)});
    add_topologies(answers);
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
  if (has_accounting(records)) ask_accounting(days, answers);
  return answers;
}

Survey::Survey(std::span<const SlurmText> texts, std::string from) : source(std::move(from)) {
  SlurmRecords records(read_site_file);
  Accounting accounting;
  const std::vector<std::string> unread = read_texts(texts, records, accounting);
  site = describe_site(records, accounting);
  const std::string missing = missing_nodes(records, site);
  if (site.groups.empty()) {
    std::string cause = site.partitions.empty() ? "no PartitionName line"
                                                : "no partition has any nodes: " + missing;
    if (site.partitions.empty() && unread.empty()) {
      cause +=
          "; expected slurm.conf, or the output of `scontrol show partition` and `scontrol show "
          "node`";
    }
    for (const std::string& why : unread) cause += "\n  " + printable(why);
    throw InputError(source, 0, cause);
  }
  site.warnings.insert(site.warnings.begin(), unread.begin(), unread.end());
  if (!missing.empty()) site.warnings.push_back("MaxNodeCount is set, and " + missing);
  make_limits_absolute(site, accounting);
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
