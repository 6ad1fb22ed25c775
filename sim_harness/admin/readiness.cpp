#include "sim_harness/admin/readiness.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <sys/stat.h>

#include <algorithm>

#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/status/user_ids.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/admin/plugin_file.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::site {
namespace {

constexpr std::string_view kPluginFileName = "job_submit_shunt.so";
constexpr std::size_t kLargestCheckedConfig = 32U << 20U;

bool names_contain(const std::vector<std::string_view>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

std::vector<std::string_view> partitions_in(const SlurmRecords& records) {
  std::vector<std::string_view> names;
  for (const SlurmRecord& record : records.records()) {
    if (record.kind == SlurmRecord::Kind::partition) names.emplace_back(record.name);
  }
  return names;
}

/// Throws InputError if slurm.conf cannot be read.
LocalSlurm look_at_slurm(const std::string& conf_file, Readiness& found) {
  LocalSlurm slurm{conf_file, read_slurm_conf(conf_file)};
  try {
    Accounting accounting;
    if (controller_answers()) {
      SlurmRecords records({});
      for (const char* what : {"config", "partition", "node"}) {
        records.read(scontrol_show(what), "scontrol");
      }
      records.take_topologies_from(slurm.written);
      // If sacctmgr fails, each check says what it could not see.
      if (has_accounting(records)) accounting.ask_for_limits();
      slurm.running = std::move(records);
    }
    slurm.site = describe_site(slurm.running ? *slurm.running : slurm.written, accounting);
  } catch (const InputError& refusal) {
    found.notes.push_back(
        fmt::format("could not compare the partitions' memory defaults, billing and preemption: {}",
                    refusal.what()));
  }
  return slurm;
}

/// "file:line" for each configured partition.
std::vector<std::string> partition_places(const Config& config) {
  std::vector<std::string> places(config.cluster.partitions.size(), config.file);
  // A pipe cannot be read twice.
  if (!std::filesystem::is_regular_file(config.file)) return places;
  const Setting root = parse_yaml(read_file(config.file, kLargestCheckedConfig), config.file);
  const auto list = std::ranges::find(root.children, "partitions", &Setting::key);
  if (list == root.children.end()) return places;
  for (std::size_t p = 0; p < places.size(); ++p) {
    const auto entry = std::ranges::find_if(list->children, [&](const Setting& each) {
      const auto name = std::ranges::find(each.children, "name", &Setting::key);
      return name != each.children.end() && name->text == config.cluster.partitions[p].name;
    });
    if (entry != list->children.end()) places[p] += fmt::format(":{}", entry->line);
  }
  return places;
}

void check_partitions(const Config& config, const LocalSlurm& slurm, Readiness& found) {
  const auto& controller = slurm.running;
  const auto written = partitions_in(slurm.written);
  const auto current = controller ? partitions_in(*controller) : written;
  const std::vector<std::string> places = partition_places(config);
  const std::size_t errors_before = found.errors.size();
  for (std::size_t p = 0; p < places.size(); ++p) {
    const std::string& name = config.cluster.partitions[p].name;
    if (!names_contain(current, name)) {
      found.errors.push_back(fmt::format(
          "{}: Slurm has no partition {}; {}", places[p], in_quotes(name),
          names_contain(written, name) ? "slurm.conf has it, so run 'scontrol reconfigure'"
                                       : spelling_hint(name, current)));
    } else if (!names_contain(written, name)) {
      found.warnings.push_back(
          fmt::format("{}: partition {} is not in slurm.conf, so a restart may remove it",
                      places[p], in_quotes(name)));
    }
  }
  if (found.errors.size() == errors_before) {
    found.facts.emplace_back(
        controller ? "the running controller has every partition that this file lists"
                   : "slurm.conf has every partition that this file lists; no controller answers");
  }
  if (names_contain(current, "auto")) {
    found.warnings.emplace_back(
        "Slurm has a partition 'auto', so '-p auto' means that partition and does not ask Shunt to "
        "choose");
  }
}

/// Returns whether slurm.conf loads Shunt.
bool check_plugin_order(const SlurmRecords& slurm_conf, Readiness& found) {
  std::vector<std::string_view> earlier;
  for (std::string_view name : split(slurm_conf.setting("jobsubmitplugins"), ',')) {
    if (name.starts_with("job_submit/")) name.remove_prefix(name.find('/') + 1);
    if (name == "shunt") {
      for (const std::string_view rival : {"all_partitions", "partition"}) {
        if (!names_contain(earlier, rival)) continue;
        found.warnings.push_back(fmt::format(
            "JobSubmitPlugins: '{}' names a partition for every job before Shunt sees it; put "
            "'shunt' first",
            rival));
      }
      return true;
    }
    earlier.push_back(name);
  }
  found.facts.emplace_back("slurm.conf does not load the plugin: JobSubmitPlugins lacks 'shunt'");
  return false;
}

/// The path of the plugin that slurmctld would load; empty if there is none.
std::string find_plugin(const SlurmRecords& slurm_conf, bool loaded, Readiness& found) {
  std::string searched;
  for (const std::filesystem::path& folder : plugin_folders(slurm_conf)) {
    std::error_code error;
    if (exists(folder / kPluginFileName, error)) return folder / kPluginFileName;
    searched += (searched.empty() ? "" : ":") + folder.string();
  }
  if (searched.empty()) {
    found.warnings.emplace_back("cannot tell where Slurm's plugins are; use --plugin FILE");
  } else if (loaded) {
    found.errors.push_back(
        fmt::format("{} is not in {}, so slurmctld would not start", kPluginFileName, searched));
  } else {
    found.facts.push_back(fmt::format("{} is not installed in {}", kPluginFileName, searched));
  }
  return "";
}

/// Compares with the installed slurmctld and not the running one, since a restart would run that.
void check_plugin_version(const std::string& plugin_file, Readiness& found) {
  const std::string built_for = plugin_slurm_version(plugin_file);
  const auto controller = find_slurm_program("slurmctld");
  if (!controller) {
    found.warnings.push_back(
        fmt::format("{} was built for Slurm {}, but there is no slurmctld here to compare it with",
                    plugin_file, built_for));
    return;
  }
  // Such as "slurm-wlm 22.05.8" or "slurm 23.11.0-0rc1".
  const std::string banner = program_output({*controller, "-V"});
  std::string_view installed = trim(std::string_view(banner).substr(0, banner.find('\n')));
  installed.remove_prefix(installed.find(' ') + 1);
  installed = installed.substr(0, installed.find_first_not_of("0123456789."));
  if (installed == built_for) {
    found.facts.push_back(
        fmt::format("{} matches Slurm {} in {}", plugin_file, built_for, controller->string()));
  } else {
    found.errors.push_back(fmt::format(
        "{} was built for Slurm {}, but {} is {} and would not start with it; rebuild the plugin",
        plugin_file, built_for, controller->string(), installed));
  }
}

void check_users(const Config& config, const SlurmRecords& slurm_conf, Readiness& found) {
  Config copy = config;
  for (const std::string& complaint : use_user_ids(copy)) {
    found.warnings.push_back(fmt::format("{}: {}", config.file, complaint));
  }
  const passwd* user = getpwnam(std::string(slurm_conf.setting("slurmuser")).c_str());
  struct stat file {};
  if (user != nullptr && user->pw_uid != 0 && stat(config.file.c_str(), &file) == 0 &&
      S_ISREG(file.st_mode) && file.st_uid != user->pw_uid &&
      (file.st_mode & (S_IRGRP | S_IROTH)) == 0) {
    found.warnings.push_back(fmt::format("{}: only its owner may read it, and slurmctld runs as {}",
                                         config.file, in_quotes(user->pw_name)));
  }
}

}  // namespace

Readiness check_file_alone(const Config& config) {
  Readiness found;
  check_routes(config, nullptr, found);
  check_nudge(config, nullptr, found);
  return found;
}

Readiness check_readiness(const Config& config, const std::string& plugin_file) {
  Readiness found;
  try {
    std::string plugin = plugin_file;
    if (const auto path = local_slurm_conf()) {
      const LocalSlurm slurm = look_at_slurm(*path, found);
      const SlurmRecords& slurm_conf = slurm.written;
      check_partitions(config, slurm, found);
      check_routes(config, &slurm, found);
      check_nudge(config, &slurm, found);
      check_scheduling(config, slurm, found);
      check_removals(config, slurm, found);
      check_users(config, slurm_conf, found);
      const bool loaded = check_plugin_order(slurm_conf, found);
      if (plugin.empty()) plugin = find_plugin(slurm_conf, loaded, found);
    } else {
      found = check_file_alone(config);
      found.facts.emplace_back("found no slurm.conf, so nothing was compared with it");
    }
    if (!plugin.empty()) check_plugin_version(plugin, found);
  } catch (const InputError& error) {
    found.errors.emplace_back(error.what());
  }
  return found;
}

}  // namespace shunt::site
