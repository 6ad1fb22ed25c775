#include "shunt/config_file.hpp"

#include <fmt/core.h>

#include <array>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/config/cluster_section.hpp"
#include "policy_core/config/inventory_file.hpp"
#include "policy_core/config/plugin_section.hpp"
#include "policy_core/config/scheduler_section.hpp"
#include "policy_core/config/value_kinds.hpp"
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
constexpr int kMostDaysInASetting = 36500;

void check_version(const SettingReader& root) {
  const auto version = root.find("version");
  if (version && version->integer(1, 1'000'000) != kConfigVersion) {
    version->fail(fmt::format("this release reads version {} only", kConfigVersion));
  }
}

struct PolicyValue {
  static PolicyChoice read(const SettingReader& policy) {
    const Setting& setting = policy.setting();
    if (setting.kind != Setting::Kind::mapping)
      return {lower_case(policy.text()), {}, setting.line};
    const SettingReader name = policy.require("name");
    PolicyChoice choice{lower_case(name.text()), setting.children, name.setting().line};
    std::erase_if(choice.parameters, [](const Setting& entry) { return entry.key == "name"; });
    return choice;
  }
};

struct SizeValue {
  static SizeMeasure read(const SettingReader& value) {
    return static_cast<SizeMeasure>(value.choice(kSizeMeasureNames));
  }
};

struct SeedValue {
  static std::uint64_t read(const SettingReader& value) { return value.integer(0, UINT64_MAX); }
};

struct NudgeValue {
  static NudgeSettings read(const SettingReader& nudge) {
    if (nudge.setting().kind != Setting::Kind::mapping) return {nudge.boolean()};
    nudge.allow_only({"max"});
    return {true, static_cast<std::int32_t>(nudge.require("max").integer(1, 1'000'000'000))};
  }
};

constexpr std::array kLearningKeys{
    key_for<DurationValue<1, kMostDaysInASetting>, &LearningSettings::half_life>(
        {"half_life", "`7d`",
         "After this long, a job counts half in what Shunt knows of sizes and run times."}),
    key_for<DurationValue<1, kMostDaysInASetting>, &LearningSettings::rate_half_life>(
        {"rate_half_life", "`6h`",
         "After this long, a submission counts half in the rate at which jobs arrive."}),
    key_for<CountValue<1, 1'000'000'000>, &LearningSettings::min_jobs>(
        {"min_jobs", "100",
         "Until Shunt has seen this many jobs, a policy keeps to the cutoffs and shares in the "
         "file."}),
};

KeyGroup learning_keys() {
  return {"Learning", "These keys stand under `learning`.", "Default", help_of(kLearningKeys)};
}

struct LearningValue {
  static LearningSettings read(const SettingReader& section) {
    section.allow_only(key_names({learning_keys()}));
    LearningSettings learning;
    read_keys(kLearningKeys, section, learning);
    return learning;
  }
};

constexpr std::array kTopLevelKeys{
    Key<Config>{{"version", "required", "1. Every later release reads this version."}},
    Key<Config>{{"inventory", "none",
                 "A file of facts from `shunt init --inventory`, by a path relative to this file. "
                 "Keys here override it, by partition name."}},
    Key<Config>{{"partitions", "required",
                 "From 1 to 64 partitions where Shunt may send jobs. For a policy with size "
                 "intervals, the one for the shortest jobs comes first."}},
    Key<Config>{
        {"other_partitions", "none",
         "Partitions where Shunt sends no job. In a replay, their jobs still occupy the nodes that "
         "they share with the others. An entry whose name is also under `partitions` is ignored."}},
    Key<Config>{{"node_groups", "none",
                 "Sets of alike nodes that partitions share. Each has a `name` and the keys under "
                 "Hardware."}},
    key_for<PolicyValue, &Config::policy>(
        {"policy", "`adaptive`",
         "The name of a policy, or a mapping with its `name` and parameters, such as `{name: "
         "fixed-cutoffs, cutoffs: [1h]}`."}),
    key_for<SizeValue, &Config::size>(
        {"size", "`time-limit`",
         "What a job's size is: `time-limit`, `cpu-time`, `estimate`, `estimated-work` or, in a "
         "replay only, `actual`. Some policies, such as `adaptive`, have a measure of their own."}),
    key_for<NudgeValue, &Config::nudge>({"nudge", "`false`",
                                         "With `true`, small jobs get a bounded bonus in priority. "
                                         "`{max: 3000}` also sets the most points."}),
    key_for<LearningValue, &Config::learning>(
        {"learning", "",
         "How fast Shunt forgets the past: a mapping with the keys under Learning."}),
    key_for<DurationValue<0, 1>, &Config::poll_interval>(
        {"poll_interval", "`10s`",
         "How often Shunt looks at the cluster. In a replay, 0 looks at every submission."}),
    key_for<DurationValue<1, kMostDaysInASetting>, &Config::default_time_limit>(
        {"default_time_limit", "`1d`",
         "The time limit that Shunt assumes when it sizes a job that has none. Without this key, a "
         "replay gives such jobs their longest run, rounded up to an hour."}),
    key_for<SeedValue, &Config::seed>({"seed", "1", "The seed of all random choices."}),
    Key<Config>{{"priority", "",
                 "Slurm's priority weights, for replays: a mapping with the keys under Priority."}},
    Key<Config>{{"scheduler", "",
                 "Slurm's backfill, limits, shares and reservations, for replays: a mapping with "
                 "the keys under Scheduler."}},
};

KeyGroup top_level_keys() {
  return {"Top-level keys", "Only `version` and `partitions` are required.", "Default",
          help_of(kTopLevelKeys)};
}

Config read_config(const SettingReader& root, const std::string& file) {
  root.allow_only(key_names({top_level_keys(), plugin_keys()}));
  root.require("version");

  Config config{.file = file};
  read_cluster_section(root, config);
  read_scheduler_section(root, config);
  config.plugin = read_plugin_section(root);
  read_keys(kTopLevelKeys, root, config);
  make_policy(config);
  return config;
}

}  // namespace

std::vector<std::string_view> key_names(std::initializer_list<KeyGroup> groups) {
  std::vector<std::string_view> names;
  for (const KeyGroup& group : groups) {
    for (const KeyHelp& key : group.keys) names.push_back(key.name);
  }
  return names;
}

std::vector<KeyGroup> all_key_groups() {
  std::vector<KeyGroup> groups{top_level_keys(), plugin_keys(), choice_keys(),   rule_keys(),
                               stricter_keys(),  fact_keys(),   hardware_keys(), learning_keys()};
  for (KeyGroup& group : scheduler_key_groups()) groups.push_back(std::move(group));
  return groups;
}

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
                            const InventoryReader& read, LimitsFrom limits) {
  std::optional<LayeredSettings> layers;
  try {
    Setting own = parse_yaml(yaml, file);
    // First, because a later version's keys would otherwise be reported as misspelled.
    check_version(SettingReader(own, file));
    layers.emplace(std::move(own), file, read);
    if (limits == LimitsFrom::slurm &&
        read_plugin_section(SettingReader(layers->root(), file)).observe) {
      layers->drop_copied_limits();
    }
    Config config = read_config(SettingReader(layers->root(), file), file);
    if (LayeredSettings::is_of_inventory(config.policy.line)) config.policy.line = 0;
    return config;
  } catch (const InputError& refusal) {
    return layers ? layers->located(refusal.error()) : refusal.error();
  }
}

}  // namespace shunt
