#include "policy_core/config/plugin_section.hpp"

#include <array>

#include "policy_core/config/value_kinds.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

struct ModeValue {
  static Mode read(const SettingReader& value) {
    return static_cast<Mode>(value.choice(kModeNames));
  }
};

struct UsersValue {
  static std::vector<std::string> read(const SettingReader& value) {
    std::vector<std::string> users;
    for (const SettingReader& user : value.list()) users.push_back(user.text());
    return users;
  }
};

struct PathValue {
  static std::string read(const SettingReader& value) {
    const std::string& path = value.text();
    // slurmctld changes its working directory, so a relative path would land somewhere surprising.
    if (!path.starts_with('/') || printable(path) != path) {
      value.fail("expected an absolute path, found " + in_quotes(path));
    }
    return path;
  }
};

struct MetricsPathValue {
  static std::string read(const SettingReader& value) {
    std::string path = PathValue::read(value);
    // Also keeps a slip of the hand from replacing one of Slurm's files.
    if (!path.ends_with(".prom")) {
      value.fail("must end in .prom, or Prometheus's node exporter will not read it");
    }
    return path;
  }
};

constexpr std::array kPluginKeys{
    key_for<ModeValue, &PluginSettings::mode>(
        {"mode", "`enforce`",
         "`enforce` routes jobs. `shadow` only records each decision in the job's `AdminComment`. "
         "`fallback` routes only the jobs that their own partition could not run. `revert` routes "
         "nothing, and gives waiting jobs back what they asked for, where their own partition can "
         "run them."}),
    key_for<DurationValue<1, 365>, &PluginSettings::trial>(
        {"trial", "none",
         "Under `enforce`, routing and shadow take turns in periods of this length, so that `shunt "
         "audit` can compare them. Under any other mode it has no effect."}),
    key_for<NamesValue, &PluginSettings::no_overflow_for>(
        {"no_overflow_for", "`[\"nf-*\"]`",
         "Shell patterns. A job with such a name keeps the partition that it named. Nextflow needs "
         "this, because it takes a job for dead once `squeue -p` no longer lists it."}),
    key_for<UsersValue, &PluginSettings::exempt_users>(
        {"exempt_users", "none",
         "The names or numeric ids of users whose jobs are left alone. Names are looked up every "
         "ten minutes."}),
    key_for<FlagValue, &PluginSettings::notify>(
        {"notify", "`false`",
         "With `true`, `sbatch` tells the user where the job went. Not in shadow mode."}),
    key_for<CountValue<0, 6000>, &PluginSettings::max_moves_per_minute>(
        {"max_moves_per_minute", "600",
         "The most updates of waiting jobs in a minute, up to 6000. With 0, Shunt updates none."}),
    key_for<FlagValue, &PluginSettings::observe>(
        {"observe", "`true`",
         "With `false`, the plugin never polls the controller, so the file must describe the "
         "partitions and no job is moved."}),
    key_for<PathValue, &PluginSettings::state_dir>(
        {"state_dir", "`shunt/` under `StateSaveLocation`",
         "The absolute path of the folder for the plugin's status and what it has learned."}),
    key_for<MetricsPathValue, &PluginSettings::metrics_file>(
        {"metrics_file", "`metrics.prom` in `state_dir`",
         "The absolute path of the text file for Prometheus. It must end in `.prom`."}),
};

}  // namespace

KeyGroup plugin_keys() {
  return {"Keys of the plugin", "These keys stand at the top level too.", "Default",
          help_of(kPluginKeys)};
}

PluginSettings read_plugin_section(const SettingReader& root) {
  PluginSettings settings;
  read_keys(kPluginKeys, root, settings);
  return settings;
}

std::optional<Error> plugin_objection(const Config& config) {
  if (config.size == SizeMeasure::actual) {
    return Error{config.file, 0,
                 "size: 'actual' is for replay only; the plugin cannot know a job's run time"};
  }
  for (const Partition& partition : config.cluster.partitions) {
    if (!config.plugin.observe && cpus_of(config.cluster, partition) == 0) {
      return Error{config.file, 0,
                   "partition " + in_quotes(partition.name) +
                       " needs 'cpus', because with 'observe: false' Slurm is not asked"};
    }
  }
  return std::nullopt;
}

}  // namespace shunt
