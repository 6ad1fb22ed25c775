#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/plugin_settings.hpp"

namespace shunt {

/// The top-level keys that read_plugin_section() reads.
std::vector<std::string_view> plugin_section_keys();

PluginSettings read_plugin_section(const SettingReader& root);

}  // namespace shunt
