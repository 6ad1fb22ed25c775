#pragma once

#include "policy_core/config/key_table.hpp"
#include "shunt/config.hpp"
#include "shunt/result.hpp"

namespace shunt {

/// The top-level keys that read_plugin_section() reads.
KeyGroup plugin_keys();

PluginSettings read_plugin_section(const SettingReader& root);

/// Why the plugin would refuse a configuration that is good for a replay, if it would.
std::optional<Error> plugin_objection(const Config& config);

}  // namespace shunt
