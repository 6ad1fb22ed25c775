#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/config.hpp"
#include "shunt/result.hpp"

namespace shunt {

/// The top-level keys that read_plugin_section() reads.
std::vector<std::string_view> plugin_section_keys();

PluginSettings read_plugin_section(const SettingReader& root);

/// Why the plugin would refuse a configuration that is good for a replay, if it would.
std::optional<Error> plugin_objection(const Config& config);

}  // namespace shunt
