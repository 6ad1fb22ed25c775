#include "policy_core/config/plugin_section.hpp"

namespace shunt {

std::vector<std::string_view> plugin_section_keys() { return {"mode", "observe", "state_dir"}; }

PluginSettings read_plugin_section(const SettingReader& root) {
  PluginSettings settings;
  if (const auto mode = root.find("mode")) {
    settings.mode = static_cast<Mode>(mode->choice({"enforce", "shadow"}));
  }
  if (const auto observe = root.find("observe")) settings.observe = observe->boolean();
  if (const auto folder = root.find("state_dir")) settings.state_dir = folder->text();
  return settings;
}

}  // namespace shunt
