#include "policy_core/config/plugin_section.hpp"

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kMostMovesPerMinute = 6000;

std::string read_absolute_path(const SettingReader& value) {
  const std::string& path = value.text();
  // slurmctld changes its working directory, so a relative path would land somewhere surprising.
  if (!path.starts_with('/') || printable(path) != path) {
    value.fail("expected an absolute path, found " + in_quotes(path));
  }
  return path;
}

}  // namespace

std::vector<std::string_view> plugin_section_keys() {
  return {"mode",
          "observe",
          "state_dir",
          "metrics_file",
          "notify",
          "exempt_users",
          "max_moves_per_minute",
          "trial",
          "no_overflow_for"};
}

PluginSettings read_plugin_section(const SettingReader& root) {
  PluginSettings settings;
  if (const auto mode = root.find("mode")) {
    settings.mode = static_cast<Mode>(mode->choice(kModeNames));
  }
  if (const auto trial = root.find("trial")) {
    settings.trial = trial->duration(Seconds{1}, std::chrono::days{365});
  }
  if (const auto observe = root.find("observe")) settings.observe = observe->boolean();
  if (const auto folder = root.find("state_dir")) settings.state_dir = read_absolute_path(*folder);
  if (const auto file = root.find("metrics_file")) {
    settings.metrics_file = read_absolute_path(*file);
    // Also keeps a slip of the hand from replacing one of Slurm's files.
    if (!settings.metrics_file.ends_with(".prom")) {
      file->fail("must end in .prom, or Prometheus's node exporter will not read it");
    }
  }
  if (const auto notify = root.find("notify")) settings.notify = notify->boolean();
  if (const auto users = root.find("exempt_users")) {
    for (const SettingReader& user : users->list()) settings.exempt_users.push_back(user.text());
  }
  if (root.find("no_overflow_for")) settings.no_overflow_for = words_at(root, "no_overflow_for");
  if (const auto moves = root.find("max_moves_per_minute")) {
    settings.max_moves_per_minute =
        static_cast<std::uint32_t>(moves->integer(0, kMostMovesPerMinute));
  }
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
