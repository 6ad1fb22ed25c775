#include "shunt/config_file.hpp"

#include <fmt/core.h>

#include "policy_core/config/cluster_section.hpp"
#include "policy_core/config/inventory_file.hpp"
#include "policy_core/config/plugin_section.hpp"
#include "policy_core/config/scheduler_section.hpp"
#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kConfigVersion = 1;
constexpr std::size_t kLargestConfigBytes = 32U << 20U;
constexpr Seconds kLongestSetting = std::chrono::days{36500};

std::vector<std::string_view> top_level_keys() {
  std::vector<std::string_view> keys{
      "version", "policy",   "size",      "learning", "poll_interval", "seed", "default_time_limit",
      "nudge",   "priority", "scheduler", "inventory"};
  std::ranges::copy(cluster_section_keys(), std::back_inserter(keys));
  std::ranges::copy(plugin_section_keys(), std::back_inserter(keys));
  return keys;
}

void check_version(const SettingReader& root) {
  const auto version = root.find("version");
  if (version && version->integer(1, 1'000'000) != kConfigVersion) {
    version->fail(fmt::format("this release reads version {} only", kConfigVersion));
  }
}

PolicyChoice read_policy(const SettingReader& policy) {
  const Setting& setting = policy.setting();
  if (setting.kind != Setting::Kind::mapping) return {lower_case(policy.text()), {}, setting.line};
  const SettingReader name = policy.require("name");
  PolicyChoice choice{lower_case(name.text()), setting.children, name.setting().line};
  std::erase_if(choice.parameters, [](const Setting& entry) { return entry.key == "name"; });
  return choice;
}

LearningSettings read_learning(const SettingReader& section) {
  section.allow_only({"half_life", "rate_half_life", "min_jobs"});
  LearningSettings learning;
  if (const auto value = section.find("half_life")) {
    learning.half_life = value->duration(Seconds{1}, kLongestSetting);
  }
  if (const auto value = section.find("rate_half_life")) {
    learning.rate_half_life = value->duration(Seconds{1}, kLongestSetting);
  }
  if (const auto value = section.find("min_jobs")) {
    learning.min_jobs = static_cast<std::uint32_t>(value->integer(1, 1'000'000'000));
  }
  return learning;
}

NudgeSettings read_nudge(const SettingReader& nudge) {
  if (nudge.setting().kind != Setting::Kind::mapping) return {nudge.boolean()};
  nudge.allow_only({"max"});
  return {true, static_cast<std::int32_t>(nudge.require("max").integer(1, 1'000'000'000))};
}

Config read_config(const SettingReader& root, const std::string& file) {
  root.allow_only(top_level_keys());
  root.require("version");

  Config config{.file = file};
  read_cluster_section(root, config);
  read_scheduler_section(root, config);
  config.plugin = read_plugin_section(root);
  if (const auto value = root.find("policy")) config.policy = read_policy(*value);
  if (const auto value = root.find("size")) {
    config.size = static_cast<SizeMeasure>(value->choice(kSizeMeasureNames));
  }
  if (const auto value = root.find("learning")) config.learning = read_learning(*value);
  if (const auto value = root.find("poll_interval")) {
    config.poll_interval = value->duration(Seconds{0}, std::chrono::days{1});
  }
  if (const auto value = root.find("default_time_limit")) {
    config.default_time_limit = value->duration(Seconds{1}, kLongestSetting);
  }
  if (const auto value = root.find("seed")) config.seed = value->integer(0, UINT64_MAX);
  if (const auto value = root.find("nudge")) config.nudge = read_nudge(*value);
  make_policy(config);
  return config;
}

}  // namespace

Result<Config> load_config(const std::string& path) {
  try {
    return parse_config(read_file(path, kLargestConfigBytes), path);
  } catch (const InputError& refusal) {
    return refusal.error();
  }
}

Result<Config> parse_config(std::string_view yaml, const std::string& file) {
  return parse_config(yaml, file, read_inventory);
}

Result<Config> parse_config(std::string_view yaml, const std::string& file,
                            const InventoryReader& read) {
  std::optional<LayeredSettings> layers;
  try {
    Setting own = parse_yaml(yaml, file);
    // First, because a later version's keys would otherwise be reported as misspelled.
    check_version(SettingReader(own, file));
    layers.emplace(std::move(own), file, read);
    Config config = read_config(SettingReader(layers->root(), file), file);
    if (LayeredSettings::is_of_inventory(config.policy.line)) config.policy.line = 0;
    return config;
  } catch (const InputError& refusal) {
    return layers ? layers->located(refusal.error()) : refusal.error();
  }
}

}  // namespace shunt
