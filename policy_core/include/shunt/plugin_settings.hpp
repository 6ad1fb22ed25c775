#pragma once

#include <cstdint>
#include <string>

namespace shunt {

enum class Mode : std::uint8_t { enforce, shadow };

/// The keys of shunt.yaml that matter only inside slurmctld.
struct PluginSettings {
  Mode mode = Mode::enforce;
  bool observe = true;
  std::string state_dir;  ///< Empty means shunt/ under StateSaveLocation.
};

}  // namespace shunt
